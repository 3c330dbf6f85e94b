"""The clench switch through the live decoder at its default, and on the ATmega2560 in simavr."""

import numpy as np
from joblib import Parallel, delayed

import mindlark
from tests.benchmarks.bench_board_speed import report_streaming
from tests.benchmarks.report import Report, data_dir
from tests.decoding.clench import signals
from tests.embedded import decoder_runs as runs

TIMED = ("muse_clips", "insight", "cyton_short")
# Each set's files, its limit, and which of its people were kept out of the choice of settings.
IDLE = {
    "imagery": ("imagery/*/*.edf", 0.05, lambda people: people[1::2]),
    "study": ("study/*.edf", 0.05, lambda people: people[1::2]),
    "p300": ("p300/*/*.csv", 0.3, lambda _: ["person3"]),
    "ssvep/unicorn": ("ssvep/unicorn/*", 2, lambda _: []),
    "imagery_cyton": ("imagery_cyton/*/*", None, lambda people: people[1::2]),
    "ssvep/leds": ("ssvep/leds/*/*", None, list),
    "ssvep/muse": ("ssvep/muse/*/*", None, list),
    "ssvep/cyton": ("ssvep/cyton/*", None, list),
    "ssvep/ganglion": ("ssvep/ganglion/*", None, list),
}
CHEWS = 20
QUARTER_OF_THE_CYCLES = 16_000_000 / 250 / 4


def read(name):
    return mindlark.read_recording(data_dir() / f"clench/{name}.bdf")


def counts_during(ons_s, markers, early_s=0.2, late_s=0.4):
    return np.array(
        [
            np.sum(
                (one.time_s - early_s <= ons_s) & (ons_s <= one.time_s + one.duration_s + late_s)
            )
            for one in markers
        ]
    )


def report_clenches(report):
    delays, twice = [], []
    for recording in map(read, TIMED):
        ons_s, marked = (
            signals.switch_ons_s(signals.decided(recording)),
            signals.clenches(recording),
        )
        delays += (own := signals.delays_s(ons_s, marked))
        twice += list(counts_during(ons_s, marked) > 1)
        report.figure(f"{recording.name}: hits of {len(own)}", np.mean([len(s) > 0 for s in own]))
        alone = [signals.with_samples(recording, one[:, None]) for one in recording.eeg.samples.T]
        shares = sorted(map(signals.hits, alone))
        report.figure("  from its worst electrode alone", shares[0])
        report.figure("  from its best", shares[-1])
        if blinks := [one for one in recording.markers if one.label == "blink"]:
            fired = np.count_nonzero(counts_during(ons_s, blinks))
            report.figure(f"  of its {len(blinks)} blinks, fired", fired, at_most=1, spec="d")
    hit_s = [one[0] for one in delays if len(one)]
    report.figure(f"hits of {len(delays)} timed clenches", len(hit_s) / len(delays), at_least=0.95)
    report.figure("  twice", np.mean(twice), at_most=0.03)
    report.figure("  median delay, s", np.median(hit_s), at_most=0.3)
    cued = {"clench": [], "hard blinking": []}
    for recording in (read(f"cyton_cued{number}") for number in range(1, 5)):
        ons_s = signals.switch_ons_s(signals.decided(recording))
        for label, counts in cued.items():
            windows = [one for one in recording.markers if one.label == label]
            counts += list(counts_during(ons_s, windows, 0, 0))
    counts = np.array(cued["clench"])
    report.figure(f"hits of {len(counts)} cued windows", np.mean(counts > 0), at_least=0.95)
    report.figure("  twice", np.mean(counts > 1))
    report.figure("hard blinking: windows that fire", np.mean(np.array(cued["hard blinking"]) > 0))
    for name in ("muse_eyebrows", "insight_rest"):
        false, _, minutes = idle(data_dir() / f"clench/{name}.bdf")
        report.figure(f"{name}: switch-ons a minute", false / minutes)


def idle(path):
    """Switch-ons, doubles and minutes."""
    recording = mindlark.read_recording(path)
    decisions = signals.decided(recording)
    false, doubles = (len(signals.fired(decisions, name)) for name in ("press", "double"))
    return false, doubles, recording.duration_s / 60


def report_idle(report):
    total = np.zeros(3)
    for name, (pattern, limit, kept_out) in IDLE.items():
        paths = sorted(data_dir().glob(pattern))
        people = [path.relative_to(data_dir() / name).parts[0].split("_")[0] for path in paths]
        rows = np.array(Parallel(-1)(map(delayed(idle), paths)))
        false, doubles, minutes = rows.sum(axis=0)
        title = f"{name}: false a minute, in {minutes:.0f} min"
        report.figure(title, false / minutes, at_most=limit)
        unseen = rows[np.isin(people, kept_out(sorted(set(people))))].sum(axis=0)
        if unseen[2]:
            report.figure("  on the people kept out of the choice", unseen[0] / unseen[2])
        report.figure("  doubles an hour", 60 * doubles / minutes, spec=".1f")
        total += false, doubles, minutes
    report.figure(f"all {total[2] / 60:.1f} h: false doubles an hour", 60 * total[1] / total[2])


def report_rhythms(report):
    rng, recordings = np.random.default_rng(1), [read(name) for name in TIMED[:2]]
    for period_s in (0.5, 1.0):
        chews = [signals.decided(signals.chewing(one, period_s, rng)) for one in recordings * CHEWS]
        for name, limit in (("press", 3), ("double", 0), ("long", 0)):
            most = max(len(signals.fired(one, name)) for one in chews)
            title = f"a bite every {period_s} s for 20 s: {name}, at most"
            report.figure(title, most, at_most=limit, spec="d")
    for period_s in (0.5, 0.8):
        pairs = [signals.bites(one, [period_s] * 2, rng) for one in recordings * CHEWS]
        found = [len(signals.fired(signals.decided(one), "double")) == 1 for one in pairs]
        report.figure(f"two bites {period_s} s apart fire double", np.mean(found))


def on_inputs(recording):
    eeg = runs.microvolts_at_250_hz(recording, None, int(recording.duration_s))
    return eeg[:, np.arange(8) % len(recording.eeg.info.channels)] + runs.OFFSETS_UV


def agreement(name):
    model, counts = mindlark.clench_model("recommended"), runs.to_counts(on_inputs(read(name)))
    return runs.same_commands(runs.run_clench("avr", model, counts), runs.run_host(model, counts))


def main():
    with Report("A jaw clench, at the default sensitivity") as report:
        report_clenches(report)
        report_idle(report)
        report_rhythms(report)
        worst = min(Parallel(-1)(map(delayed(agreement), (*TIMED, "cyton_cued1"))))
        report.figure("AVR: the host's command, worst file", worst, at_least=0.99, spec=".4f")
        eeg, model = on_inputs(read("muse_clips")), mindlark.clench_model("recommended")
        report_streaming(report, "AVR, streaming", model, eeg, QUARTER_OF_THE_CYCLES)


if __name__ == "__main__":
    main()

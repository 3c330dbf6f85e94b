"""What the LEDs do, on trials and at rest, through the live decoder with the markers hidden."""

from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

import mindlark
from mindlark.decoding.front_end import hop_s
from mindlark.decoding.switch import DEFAULT_SENSITIVITY, FALSE_BUDGETS_PER_MINUTE, SENSITIVITIES
from mindlark.training.runs import label_runs
from mindlark.training.switch_score import NO_COMMAND, Replay, switch_figures
from tests.benchmarks.bench_imagery_accuracy import EVENTS, imagined_runs, people, print_table
from tests.benchmarks.report import Report, data_dir
from tests.decoding.commands import commands, rest_then_cues, starts_per_minute

LONG_REST_S = 1800
KEYS = ("hits", "wrong", "rest_lit", "false_per_minute", "delay_s")
# Runs of another montage, and those with dead or repeated channels.
CYTON_LEFT_OUT = {"person1": (8,), "person3": (1, 2, 4)}


def figures(models, runs):
    """Each run through its own model."""
    replays = [
        Replay(run, *commands(model, run.recording), hop_s(model))
        for model, run in zip(models, runs, strict=True)
    ]
    pooled = switch_figures(replays)
    return {key: np.nan if pooled[key] is None else pooled[key] for key in KEYS}


def quiet_figures(model, recording):
    numbers = commands(model, recording)[1]
    return np.mean(numbers != NO_COMMAND), starts_per_minute(numbers, model)


def forms(model):
    board = mindlark.board_model(model)
    return {
        "no switch": mindlark.without_switch(model),
        **{f"host {level}": mindlark.with_sensitivity(model, level) for level in SENSITIVITIES},
        **{f"recorder {level}": mindlark.with_sensitivity(board, level) for level in SENSITIVITIES},
    }


def measure(folder):
    recordings = imagined_runs(folder)
    options = {"events": EVENTS, "rest": "T0", "channels": "recommended"}
    prior = mindlark.load_prior(unseen=recordings)
    assert "left_out" in prior.settings, "the prior has not recognised this person"
    priors = {"prior": prior, "recorder prior": mindlark.board_model(prior)}
    runs = label_runs(recordings, EVENTS, ["T0"])[1]
    folds = [
        forms(mindlark.train([other for other in recordings if other is not held], **options))
        | priors
        for held in recordings
    ]
    row = {name: figures([fold[name] for fold in folds], runs) for name in folds[0]}
    quiet_file = folder / f"{folder.name}R01.edf"
    if not quiet_file.exists():
        return row, None
    quiet = mindlark.read_recording(quiet_file)
    whole = forms(mindlark.train(recordings, **options)) | priors
    return row, {name: quiet_figures(model, quiet) for name, model in whole.items()}


def measure_cyton(folder):
    left_out = CYTON_LEFT_OUT.get(folder.name, ())
    files = [path for path in sorted(folder.glob("*.bdf")) if int(path.stem[3:]) not in left_out]
    recordings = [mindlark.read_recording(path) for path in files]
    options = {"events": "left,right", "rest": "rest"}
    models = [
        mindlark.train([other for other in recordings if other is not held], **options)
        for held in recordings
    ]
    runs = label_runs(recordings, "left,right", ["rest"])[1]
    plain = figures(list(map(mindlark.without_switch, models)), runs)
    return figures(models, runs) | {f"plain {key}": plain[key] for key in KEYS[:3]}


def measure_long_rest(seed):
    """The simulated person rests for half an hour, then follows cues at once."""
    runs = [mindlark.simulate_imagery(20, seed=seed, session=n, rests=True) for n in range(4)]
    model = mindlark.train(runs)
    row = {"hits before": model.score["switch"]["hits"]}
    run = rest_then_cues(LONG_REST_S, 40, seed)
    for level in SENSITIVITIES:
        times_s, numbers = commands(mindlark.with_sensitivity(model, level), run.recording)
        thirds = np.array_split(numbers[times_s < LONG_REST_S], 3)
        rates = [starts_per_minute(third, model) for third in thirds]
        row[f"a minute at {level}"] = np.mean(rates)
        if level == DEFAULT_SENSITIVITY:
            after = switch_figures([Replay(run, times_s, numbers, hop_s(model))])
            row |= {"first 10 min": rates[0], "last 10 min": rates[-1]}
            row |= {"lit": np.mean(np.hstack(thirds) != NO_COMMAND), "hits after": after["hits"]}
    return row


def mean_table(rows, quiet):
    print("\n" + " " * 16 + "".join(f"{key:>17}" for key in (*KEYS, "quiet lit", "quiet a minute")))
    means = {}
    for name in rows[0]:
        means[name] = {key: np.nanmean([row[name][key] for row in rows]) for key in KEYS}
        lit, rate = np.mean([one[name] for one in quiet], axis=0)
        means[name] |= {"quiet": lit, "quiet_per_minute": rate}
        print(f"{name:<16}" + "".join(f"{value:17.3f}" for value in means[name].values()))
    return means


def main():
    folders, usual = people(), f"host {DEFAULT_SENSITIVITY}"
    rows, quiet = zip(*Parallel(-1)(delayed(measure)(folder) for folder in folders), strict=True)
    hits = print_table(folders, [row[usual] for row in rows])["hits"]
    means = mean_table(rows, [one for one in quiet if one])
    host = means[usual]
    boards = [means[f"recorder {level}"] for level in SENSITIVITIES]
    board_hits = np.interp(
        host["rest_lit"], *([b[k] for b in boards] for k in ("rest_lit", "hits"))
    )

    print("\nimagery_cyton, one run left out")
    cyton = sorted(path for path in (data_dir() / "imagery_cyton").iterdir() if path.is_dir())
    columns = print_table(cyton, Parallel(-1)(delayed(measure_cyton)(one) for one in cyton))
    print("mean   " + "".join(f"{np.nanmean(values):16.2f}" for values in columns.values()))

    print("\nThe simulated person, through half an hour of rest")
    seeds = [Path(f"sim{seed}") for seed in range(6)]
    rested = print_table(seeds, Parallel(-1)(delayed(measure_long_rest)(n) for n in range(6)))
    rested = {name: values.mean() for name, values in rested.items()}
    print("mean" + "".join(f"{value:16.2f}" for value in rested.values()))

    with Report(f"The switch of {len(rows)} people, one imagined run left out") as report:
        report.figure("hits", host["hits"], at_least=0.42)
        report.figure("  its standard error", hits.std(ddof=1) / len(hits) ** 0.5)
        report.figure("wrong", host["wrong"], at_most=0.13)
        report.figure("rest lit", host["rest_lit"], at_most=0.10)
        report.figure("quiet minutes lit", host["quiet"], at_most=0.10)
        for name in ("S007", "S015"):
            own = hits[[folder.name for folder in folders].index(name)]
            report.figure(f"hits of {name}", own, at_least=0.75)
        lost = host["hits"] - board_hits
        report.figure(
            "hits that the recorder's form loses, at the same rest lit", lost, at_most=0.05
        )
        for level, budget in zip(SENSITIVITIES, FALSE_BUDGETS_PER_MINUTE, strict=True):
            name = f"simulated rest: false a minute at sensitivity {level}"
            report.figure(name, rested[f"a minute at {level}"], at_most=budget)
        rise = rested["last 10 min"] / rested["first 10 min"]
        report.figure("simulated rest: false rate, last over first 10 min", rise, at_most=1.2)
        kept = rested["hits after"] / rested["hits before"]
        report.figure("simulated rest: hits after it, over before", kept, at_least=0.9)


if __name__ == "__main__":
    main()

import csv

import numpy as np
import pytest
from scipy import signal

import mindlark
from mindlark import Marker, MindlarkError, Recording, Stream, StreamInfo, analyze
from mindlark.analysis.preparation import filter_without

RATE_HZ = 125
CHANNELS = ("Fp1", "Fp2", "C3", "C4", "O1", "O2")
TIME_S = np.arange(60 * RATE_HZ) / RATE_HZ
BANDS = "delta=1-4,alpha=8-13,gamma=30-45"
HALVES = (Marker(0, "rest", 30), Marker(30, "task", 30))
STUDY = {"bands": BANDS, "measures": "absolute", "jobs": 1}


def eeg(seed=0):
    """Six mixed sources of about 10 uV, on an offset that drifts, with hum."""
    random = np.random.default_rng(seed)
    mixing = np.eye(6) + random.uniform(0, 0.2, (6, 6))
    steady = 20_000 + 100 * TIME_S + 200 * np.sin(2 * np.pi * 50 * TIME_S)
    return random.laplace(0, 7, (len(TIME_S), 6)) @ mixing + steady[:, None]


def during(start_s, stop_s):
    return (start_s <= TIME_S)[:, None] & (stop_s > TIME_S)[:, None]


def clench(start_s, stop_s):
    noise = np.random.default_rng(9).normal(0, 150, (len(TIME_S), 6))
    fast = signal.sosfilt(signal.butter(4, 20, "highpass", fs=RATE_HZ, output="sos"), noise, axis=0)
    return fast * during(start_s, stop_s) * [0, 0, 1, 1, 0, 0]


def blinks(times_s):
    course = sum(np.exp(-(((TIME_S - time_s) / 0.1) ** 2)) for time_s in times_s)
    return course[:, None] * [250, 240, 50, 50, 10, 10]


def recording(samples, markers=(), channels=CHANNELS):
    return Recording((Stream(StreamInfo("eeg", RATE_HZ, channels), samples),), markers)


def power(analysis):
    return analysis.results[0].power.absolute


def warnings(result):
    return [note for note in result.notes if note.startswith("Artefacts")]


def test_clean_signal_and_strong_alpha_are_kept_without_a_warning():
    swell = np.clip(TIME_S - 45, 0, 1) * 150 * np.sin(2 * np.pi * 9 * TIME_S)
    made = recording(eeg() + swell[:, None])
    kept, plain = analyze(made, bands=BANDS, reject=True), analyze(made, bands=BANDS)
    assert kept.results[0].rejected_share < 0.02  # the notch lets hum through at the very ends
    assert power(kept) == pytest.approx(power(plain), rel=0.05)
    assert warnings(plain) == []


def test_muscle_is_warned_of_and_rejected_by_condition():
    made = recording(eeg() + clench(40, 46), HALVES)
    plain = analyze(made, bands=BANDS)
    assert warnings(plain) == [
        "Artefacts hold most of the power of gamma in 'whole recording'; gamma in 'task'. "
        "Add --reject, and --ica for blinks."
    ]
    assert np.array_equal(plain.samples, plain.prepared.samples)

    kept = analyze(made, bands=BANDS, reject=True)
    shares = [result.rejected_share for result in kept.results]
    assert shares == pytest.approx([7 / 60, 0, 7 / 30], abs=0.03)
    assert power(kept) == pytest.approx(power(analyze(recording(eeg()), bands=BANDS)), rel=0.15)
    assert warnings(kept) == []


def test_a_rejected_jump_does_not_ring_into_what_is_kept():
    kept = analyze(recording(eeg() + 5000 * during(30, 60)), bands=BANDS, reject=300)
    calm = recording(eeg())
    truth = filter_without(calm, kept.prepared, kept.pass_band_hz, kept.rejected)
    used = ~kept.rejected
    assert used.mean() > 0.9
    assert np.abs(kept.prepared.samples - truth)[used].max() > 80
    assert np.abs(kept.samples - truth)[used].max() < 0.1


def test_a_limit_replaces_the_automatic_rule():
    made = recording(eeg() + blinks([20]) + 2 * blinks([40]))
    ((start_s, stop_s),) = analyze(made, bands=BANDS, reject=400).rejected_s
    assert (start_s, stop_s) == pytest.approx((39.5, 40.5), abs=0.2)


def test_a_flat_stretch_is_rejected_and_lost_samples_are_not_counted():
    samples = eeg()
    samples[during(10, 30)[:, 0], 2] = samples[10 * RATE_HZ, 2]
    samples[during(40, 50)[:, 0]] = np.nan
    kept = analyze(recording(samples), bands=BANDS, reject=True)
    assert kept.rejected[during(11, 29)[:, 0]].all()
    assert not kept.rejected[during(40, 50)[:, 0]].any()
    assert kept.results[0].rejected_share == pytest.approx(20 / 50, abs=0.1)


def test_blinks_that_ica_removes_cost_nothing_and_movement_does_not_spoil_its_fit():
    movement = np.random.default_rng(3).normal(0, 1500, (len(TIME_S), 6)) * during(50, 53)
    made = recording(eeg() + blinks(range(3, 45, 4)) + movement)
    alone, both = (analyze(made, bands=BANDS, reject=True, ica=ica) for ica in (False, True))
    assert both.removed == (1,)
    assert alone.results[0].rejected_share > 0.25
    assert not both.rejected[during(2, 45)[:, 0]].any()
    assert both.rejected[during(50, 53)[:, 0]].all()
    peaks = np.arange(3, 45, 4) * RATE_HZ
    spoilt = analyze(made, bands=BANDS, ica=True)
    left_uv = [np.abs(each.samples[peaks].mean(axis=0)).max() for each in (both, spoilt)]
    assert left_uv[0] < 10 < 30 < left_uv[1]


def test_a_wholly_rejected_condition_is_named():
    made = recording(eeg() + clench(40, 46), (Marker(0, "rest", 30), Marker(41, "jaw", 4)))
    assert "gamma in 'jaw'" in warnings(analyze(made, bands=BANDS))[0]
    kept = analyze(made, bands=BANDS, reject=True)
    assert "'jaw' is wholly rejected, so it is left out." in kept.notes


@pytest.mark.parametrize(
    ("reject", "message"),
    [(5, "leaves no 2 s"), *((bad, "as a limit") for bad in (0, -1, np.nan, np.inf, "lots"))],
)
def test_limits_that_cannot_work_are_explained(reject, message):
    with pytest.raises(MindlarkError, match=message):
        analyze(recording(eeg()), reject=reject)


def test_analyze_reports_the_share(cli, tmp_path):
    mindlark.write_xdf(recording(eeg() + clench(40, 46)), tmp_path / "in.xdf")
    flags = "--bands", "alpha=8-13", "--channels", "C3", "--reject", "--json"
    result = cli("analyze", tmp_path / "in.xdf", "-o", tmp_path, *flags).json
    share = result["conditions"][0]["rejected_share"]
    assert share == pytest.approx(7 / 60, abs=0.02)
    assert any(start_s < 40 and stop_s > 46 for start_s, stop_s in result["rejected_s"])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"That removed {share:.1%}" in page
    assert "Shaded stretches are rejected" in page


@pytest.fixture
def table(tmp_path):
    """All clench during the task. Person 0 blinks, 1 does not, and 2 has too few channels."""
    lines = ["file,participant,condition"]
    for person, width in enumerate((6, 6, 2)):
        samples = eeg(person) + clench(40, 49) + blinks(range(3, 38, 4)) * (person == 0)
        shown = slice(2, 4) if width == 2 else slice(None)
        made = recording(samples[:, shown], HALVES, CHANNELS[shown])
        mindlark.write_xdf(made, tmp_path / f"{person}.xdf")
        lines += [f"{person}.xdf,p{person},{marker.label}" for marker in HALVES]
    (tmp_path / "study.csv").write_text("\n".join(lines) + "\n")
    return tmp_path / "study.csv"


def gamma_rise_db(study):
    return next(f.test.difference for f in study.findings if (f.band, f.site) == ("gamma", "C3"))


def test_a_study_warns_of_artefacts_and_then_of_unequal_losses(table):
    plain = mindlark.study(table, **STUDY)
    assert gamma_rise_db(plain) > 10
    assert "gamma in 3" in warnings(plain)[0]

    kept = mindlark.study(table, reject=True, ica=True, **STUDY)
    assert gamma_rise_db(kept) == pytest.approx(0, abs=0.7)
    assert kept.rejected_shares == pytest.approx({"rest": 0, "task": 1 / 3}, abs=0.03)
    assert [item.blink_components for item in kept.recordings.values()][::2] == [1, 0, None]
    said = "\n".join(kept.notes)
    assert "1.xdf: ICA found no blink component" in said
    assert "2.xdf: It is measured without ICA. ICA needs 3 working channels" in said
    assert "lose very different shares" in said
    assert warnings(kept) == []


def test_a_study_reports_the_share_and_replaces_a_released_report(table, cli):
    out = table.parent / "out"
    out.mkdir()
    released = "file,participant,group,condition,stretch,duration_s,rate_hz,notch_hz,notes"
    (out / "recordings.csv").write_bytes(f"{released}\r\n".encode("utf-8-sig"))
    flags = ["-o", out, "--bands", "alpha=8-13", "--measures", "absolute", "--jobs", "1"]
    result = cli("study", table, *flags, "--reject-uv", "400", "--json").json
    assert result["reject"] == 400
    with (out / "recordings.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert ",".join(rows[0]).startswith(released)
    assert [float(row["rejected_share"]) for row in rows] == pytest.approx([0, 1 / 3] * 3, abs=0.03)
    page = (out / "study.html").read_text(encoding="utf-8")
    assert "exceeded 400 µV peak to peak" in page
    assert f"task {result['rejected_share']['task']:.1%}" in page
    assert "leaves no 2 s" in cli("study", table, *flags, "--reject-uv", "1").error


def test_real_artefacts_go_and_the_two_exponents_agree(data_dir):
    path = data_dir / "formats" / "openbci_gui_v6_blinks_jaw_alpha.txt"
    options = {"channel_names": "ultracortex", "bands": "delta=1-4", "ica": True}
    for reject, expected in ((False, [1.05, 0.88]), (True, [0.58, 0.6])):
        (result,) = analyze(path, reject=reject, **options).results
        exponents = [np.median(curves[0].exponent) for curves in result.fluctuations.values()]
        assert exponents == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize("person", ["S001", "S003", "S004"])
def test_real_eyes_closed_alpha_is_kept(data_dir, person):
    path = data_dir / "imagery" / person / f"{person}R02.edf"
    assert analyze(path, bands="alpha=8-13", reject=True).results[0].rejected_share < 0.03

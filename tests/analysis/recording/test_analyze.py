import csv
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from mindlark import Marker, MindlarkError, Recording, Stream, StreamInfo, write_xdf
from mindlark.analysis.conditions import find_conditions
from mindlark.analysis.figures import embed, head_map, new_figure, plain
from mindlark.analysis.methods.ica import fit_ica
from mindlark.analysis.recording.analysis import analyze
from mindlark.analysis.recording.report import check_folder

RATE_HZ = 125
ALPHA = "alpha=8-13"
ODD_NAME = r"=<b>$\oops{$ 睡"


def recording(channels=("O1", "O2"), seconds=40, markers=()):
    """Noise and hum, with 20 uV of alpha from 20 s on."""
    time_s = np.arange(seconds * RATE_HZ)[:, None] / RATE_HZ
    samples = np.random.default_rng(0).normal(0, 4, (len(time_s), len(channels)))
    samples += 20 * np.sin(2 * np.pi * 10 * time_s) * (time_s >= 20)
    samples += 15 * np.sin(2 * np.pi * 50 * time_s)
    return Recording((Stream(StreamInfo("eeg", RATE_HZ, tuple(channels)), samples),), markers)


def test_markers_last_their_duration_or_until_the_next():
    markers = (Marker(1, "2.000"), Marker(4, "2"), Marker(6, "x"), Marker(30, "b", 99))
    marked = recording(markers=markers)
    found = find_conditions(marked, "b=late,2=early")
    assert [(each.name, each.spans_s) for each in found] == [
        ("late", ((30, 40),)),
        ("early", ((1, 6),)),
    ]
    assert [each.name for each in find_conditions(replace(marked, events={"b": "b"}))] == ["b"]


def test_command_reports_each_condition_despite_gaps_and_bad_channels(cli, tmp_path):
    markers = (Marker(0, "open", 19), Marker(19, "tap", 0.2), Marker(21, ODD_NAME, 19))
    made = recording(("O1", "O2", "_$x^$"), markers=markers)
    made.eeg.store[:, 1] = 0
    made.eeg.store[5 * RATE_HZ : 8 * RATE_HZ] = np.nan
    write_xdf(made, tmp_path / "in.xdf")
    out = tmp_path / "out"
    result = cli("analyze", tmp_path / "in.xdf", "-o", out, "--bands", ALPHA, "--json").json

    assert result["mains_hz"] == 50
    assert result["channels"] == ["O1", "_$x^$"]
    assert [round(each["used_s"]) for each in result["conditions"]] == [37, 16, 19]
    assert "'tap' never lasts 2 s" in " ".join(result["notes"])
    with (out / "band_power.csv").open(encoding="utf-8-sig") as file:
        power = {row["condition"]: float(row["power_uv2"]) for row in csv.DictReader(file)}
    assert power[f"'{ODD_NAME}"] == pytest.approx(20**2 / 2, rel=0.05)
    assert power["open"] < 3
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert "=&lt;b&gt;" in page
    assert page.count("<img") == page.count('src="data:image/png') >= 10
    check_folder(out)  # an earlier report may be replaced


@pytest.mark.parametrize("name", ["report.html", "quality.csv"])
def test_other_files_are_left_alone(cli, tmp_path, name):
    (tmp_path / name).write_text("mine")
    assert "left as it is" in cli("analyze", "any.edf", "-o", tmp_path).error
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"band_pass": "40-1"}, "--band-pass"),
        ({"bands": "fast=70-90"}, "No band"),
        ({"notch": "55"}, "--notch"),
        ({"channel_names": "O1,o1"}, "--channel-names"),
        ({"events": "T1=left"}, "no marker T1"),
        ({"remove": "first"}, "--remove"),
        ({"ica": True}, "3 working channels"),
        ({"detail": "Cz"}, "no channel Cz"),
        ({"dma_mode": "forward"}, "DMA mode"),
    ],
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(MindlarkError, match=message):
        analyze(recording(seconds=12), **options)


def test_a_channel_full_of_gaps_is_explained():
    made = recording(seconds=12)
    made.eeg.store[np.arange(len(made.eeg)) % RATE_HZ < 20, 1] = np.nan
    with pytest.raises(MindlarkError, match="leave them out with --channels"):
        analyze(made)


def test_head_map_is_seen_from_above_with_the_nose_up():
    figure = new_figure(2, 2)
    names = ["Fp1", "EEG T4", "AUX", "O1"]
    discs = head_map(figure.subplots(), names, [1, 2, 3, np.nan], (0, 5))
    (fp1_x, fp1_y), t8 = discs.get_offsets()
    assert fp1_x < 0 < fp1_y
    assert list(t8) == pytest.approx([0.8, 0], abs=0.01)
    assert discs.get_clim() == (0, 5)
    figure.suptitle(plain(ODD_NAME))
    assert "&lt;i&gt;" in embed(figure, "<i>").markup


def test_ica_proposes_nothing_without_blinks_and_copes_with_an_average_reference():
    random = np.random.default_rng(1)
    samples = random.laplace(0, 10, (20 * RATE_HZ, 4)) @ random.normal(size=(4, 4))
    samples -= samples.mean(axis=1, keepdims=True)
    ica = fit_ica(samples, RATE_HZ, ("Fp1", "Fp2", "O1", "O2"))
    assert ica.blinks == ()
    assert np.abs(ica.remove(samples, [1, 2, 3])).max() < 1e-6
    with pytest.raises(MindlarkError, match="no component 4"):
        ica.remove(samples, [4])
    with pytest.raises(MindlarkError, match="3 channel names"):
        fit_ica(samples, RATE_HZ, ("Fp1", "O1", "O2"))


def blink_cut_and_alpha_change(analysis):
    """Shares, at Fp1 and Fp2 and at O1 and O2. Blinks are found before ICA, without it."""
    before, after, rate_hz = analysis.prepared.samples, analysis.samples, analysis.rate_hz
    smoothing = signal.butter(4, 10, fs=rate_hz, output="sos")
    slow = signal.sosfiltfilt(smoothing, before, axis=0)
    forehead, back = slow[:, :2].mean(axis=1), slow[:, 6:].mean(axis=1)
    peaks, _ = signal.find_peaks(-forehead, height=100, distance=0.2 * rate_hz)
    blinks = peaks[np.abs(back[peaks]) < np.abs(forehead[peaks]) / 3]  # not the whole head moving
    assert len(blinks) >= 10
    around = blinks[:, None] + np.arange(-50, 50)
    sizes = [np.ptp(each[around, :2].mean(axis=0), axis=0) for each in (before, after)]
    hz, power = signal.welch(np.stack([before, after])[..., 6:], rate_hz, nperseg=500, axis=1)
    alpha = power[:, (hz >= 8) & (hz <= 13)].sum(axis=1)
    return 1 - sizes[1] / sizes[0], alpha[1] / alpha[0] - 1, len(blinks)


def test_ica_removes_real_blinks_and_keeps_alpha(data_dir):
    path = data_dir / "formats" / "openbci_gui_v6_blinks_jaw_alpha.txt"
    analysis = analyze(path, channel_names="ultracortex", bands=ALPHA, ica=True)
    cut, alpha_change, _ = blink_cut_and_alpha_change(analysis)
    assert cut.min() >= 0.7
    assert np.abs(alpha_change).max() < 0.1

    kept = analyze(path, channel_names="ultracortex", bands=ALPHA, remove="none")
    assert kept.ica.blinks == analysis.removed
    assert np.array_equal(kept.samples, kept.prepared.samples)

from itertools import groupby

import numpy as np
import pytest

from mindlark import MindlarkError, read_recording
from mindlark.formats.openbci import signals as openbci_signals
from mindlark.wire.counts import microvolts_per_count

STEP_UV = microvolts_per_count(24)
START_S = 1.7e9
COUNTS = np.random.default_rng(0).integers(-(2**20), 2**20, (6000, 16))
MICROVOLTS = (COUNTS * STEP_UV).round(2)


def arrival_s(sample, rate_hz=250, burst=25):
    return START_S + (sample // burst + 1) * burst / rate_hz


def gui_lines(generation, samples, n_channels=8, rate_hz=250, step=1, marked=()):
    lines = ["%OpenBCI Raw EEG Data", f"%Sample Rate = {rate_hz} Hz"]
    if generation >= 4:
        lines.append(f"%Number of channels = {n_channels}")
    if generation >= 5:
        names = [f"EXG Channel {at}" for at in range(n_channels)]
        names += [f"Accel Channel {at}" for at in range(3)]
        names += ["Other", "Timestamp", "Other" if generation == 5 else "Marker Channel"]
        lines.append(", ".join(["Sample Index", *names, "Timestamp (Formatted)"]))
    for sample in samples:
        time_s = arrival_s(sample, rate_hz)
        clock = f"12:00:{time_s - START_S:06.3f}"
        motion = [0.1, 0.2, 0.9] if generation >= 5 or sample % 10 == 0 else [0.0] * 3
        ends = {2: [], 3: [clock], 4: [clock, round(time_s * 1000)]}
        end = ends.get(generation, [192.0, time_s, 2.0 * (sample in marked), clock])
        cells = [sample * step % 256, *MICROVOLTS[sample, :n_channels], *motion, *end]
        lines.append(", ".join(map(str, cells)))
    return lines


def sd_lines(samples, n_channels=8):
    return [
        f"{sample % 256:02X},"
        + ",".join(f"{count & 0xFFFFFF:06X}" for count in COUNTS[sample, :n_channels])
        + (",FFB0,0000,1F40" if sample % 10 == 0 else "")
        for sample in samples
    ]


@pytest.fixture
def read(tmp_path):
    def save_and_read(lines, encoding="utf-8", **options):
        path = tmp_path / "recording.dat"
        path.write_text("\n".join(lines) + "\n", encoding)
        return read_recording(path, **options)

    return save_and_read


def present(recording):
    return np.flatnonzero(~np.isnan(recording.eeg.samples[:, 0])).tolist()


@pytest.mark.parametrize("generation", [2, 3, 4, 5, 6])
@pytest.mark.parametrize(
    ("n_channels", "rate_hz", "step"), [(4, 200, 1), (8, 250, 1), (16, 125, 2)]
)
def test_each_generation_and_board(read, generation, n_channels, rate_hz, step):
    recording = read(gui_lines(generation, range(300), n_channels, rate_hz, step))
    eeg, motion = recording.streams
    assert np.array_equal(eeg.samples, MICROVOLTS[:300, :n_channels])
    assert eeg.info.rate_hz == rate_hz
    assert motion.info.kind == "imu"
    assert (motion.samples == [0.1, 0.2, 0.9]).all()


@pytest.mark.parametrize("generation", [3, 4, 5, 6])
def test_losses_longer_than_the_counter_keep_markers_in_place(read, generation):
    samples = [*range(100), *range(102, 400), *range(400 + 512 + 3, 1300)]
    recording = read(gui_lines(generation, samples, marked=(50, 1000)))
    assert present(recording) == samples
    assert "Lost samples: 517" in recording.notes[0]
    expected = [(0.2, "2"), (4.0, "2")] if generation >= 5 else []
    assert [(marker.time_s, marker.label) for marker in recording.markers] == expected


def test_late_rows_and_a_garbled_counter_are_no_loss(read):
    lines = gui_lines(6, range(900))
    for sample in range(300, 600):
        cells = lines[4 + sample].split(", ")
        cells[-3] = str(arrival_s(600))
        lines[4 + sample] = ", ".join(cells)
    lines[104] = "7" + lines[104].removeprefix("100")
    assert present(read(lines)) == list(range(900))


def test_a_spreadsheets_copy_reads_the_same(read):
    lines = [line.replace(", ", ";").replace(".", ",") for line in gui_lines(6, range(50))]
    assert np.array_equal(read(lines, "utf-16").eeg.samples, MICROVOLTS[:50, :8])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda line: line.replace(".", ","), "line 4: commas mark both"),
        (lambda line: line.replace("channels = 8", "channels = 16"), "line 4: 11 values"),
        (lambda line: line.replace("Sample Rate", "Speed"), "no sample rate"),
        (lambda line: line.replace(str(MICROVOLTS[9, 2]), "oops"), "line 13: 'oops'"),
        (lambda line: "oops" + line[1:] if line[:2] == "0," else line, "line 4: 'oops'"),
    ],
)
def test_what_cannot_be_read_names_its_line(read, change, message):
    with pytest.raises(MindlarkError, match=message):
        read(map(change, gui_lines(4, range(50))))


@pytest.mark.parametrize("n_channels", [8, 16])
def test_sd_card_counts_losses_pauses_and_footer(read, n_channels):
    lines = sd_lines([*range(40), *range(43, 100)], n_channels)
    lines += ["%STOP AT", "00001000", "%START AT", "000013E8", *sd_lines(range(20), n_channels)]
    lines += ["%Total time mS:", "00002000", "%Over:", "00000000", "\0" * 600]
    recording = read(lines)
    eeg, motion = recording.streams
    assert present(recording) == [*range(40), *range(43, 100), *range(350, 370)]
    assert np.allclose(eeg.samples[:40], COUNTS[:40, :n_channels] * STEP_UV)
    assert np.allclose(motion.samples[:40], [-0.01, 0, 1])
    assert read(lines, rate_hz=500).eeg.info.rate_hz == 500


def test_sd_card_damage(read):
    lines = sd_lines(range(30))
    assert "The last line, 31, is cut off" in read([*lines, lines[1][:20]]).notes[0]
    with pytest.raises(MindlarkError, match=r"line 31: .* not a row of hexadecimal"):
        read([*lines, lines[1][:20], *lines])


@pytest.mark.parametrize("scale", [1.0, 1.01])
def test_only_a_cytons_values_make_a_slow_table_a_lossy_one(read, scale):
    samples = [sample for sample in range(6000) if sample % 130 >= 10]
    lines = ["Time,Ch1,Ch2,Direction"]
    for sample in samples:
        values = ",".join(map(str, COUNTS[sample, :2] * STEP_UV * scale))
        lines.append(f"{arrival_s(sample, burst=10) * 1000:.0f},{values},{'AB'[sample >= 3000]}")
    recording = read(lines)
    assert (recording.eeg.info.rate_hz == 250) == (scale == 1)
    assert len(present(recording)) == len(samples)
    assert recording.markers[1].time_s == pytest.approx(12, abs=0.3)


def test_rails_widen_for_a_lower_gain():
    signals = openbci_signals.eeg_signals([np.array([-187_500.02]), np.array([300_000.0])])
    assert [column.rails for column, _ in signals] == [(-187_500, 187_500), (-375_000, 375_000)]


def test_real_generations_hold_the_same_samples(data_dir):
    old, new = (
        read_recording(data_dir / "formats" / f"openbci_gui_{version}_blinks_jaw_alpha.txt")
        for version in ("v4", "v6")
    )
    assert np.array_equal(old.eeg.samples, new.eeg.samples)
    assert np.mean(old.streams[1].samples == new.streams[1].samples) > 0.999
    assert old.start_utc == new.start_utc
    assert 61_000 < np.abs(old.eeg.samples[0]).max() < 62_000


def test_real_labels_keep_their_rows_and_their_times(data_dir):
    path = data_dir / "formats" / "cyton_label_column.csv"
    rows = [line.split(",") for line in path.read_text().splitlines()[1:]]
    firsts = [next(block) for _, block in groupby(rows, lambda row: row[-1])]
    recording = read_recording(path)
    for marker, row in zip(recording.markers, firsts, strict=True):
        assert recording.eeg.samples[recording.eeg.index_at(marker.time_s), 0] == float(row[1])
        assert marker.time_s == pytest.approx((int(row[0]) - int(rows[0][0])) / 1000, abs=0.35)
    assert "231 rows a second" in recording.notes[0]

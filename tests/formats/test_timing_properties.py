"""Uneven stamps and stuttering counters make no gap, true losses do, and markers stay put."""

import numpy as np
import pytest

from mindlark.formats import read_recording
from tests.formats.xdf import files

RATE_HZ, ROWS, START_S = 250, 7500, 1.7e9
SEEDS = range(4)
MARKED = np.arange(130, ROWS, 410)


def even(rng):
    return np.zeros(ROWS)


def jitter(rng):
    return rng.normal(0, rng.uniform(0.0005, 0.01), ROWS)


def bursts(rng):
    """The rows of a packet arrive together, and late."""
    size, rows = rng.integers(4, 130), np.arange(ROWS)
    late_s = rng.exponential(rng.uniform(0.002, 0.02), ROWS)[rows // size]
    return np.maximum.accumulate((rows // size + 1) * size / RATE_HZ + late_s) - rows / RATE_HZ


def stalls(rng):
    """The link holds its rows back for up to 2 s, and then catches up."""
    delays_s = jitter(rng) / 4
    for start in rng.choice(np.arange(400, ROWS - 1000, 900), 3, replace=False):
        length = rng.integers(30, 500)
        delays_s[start : start + length] += np.arange(length, 0, -1) / RATE_HZ
    return delays_s


def ahead(rng):
    """The stamps run ahead and return, as the OpenBCI GUI's do."""
    lengths = rng.integers(80, 260, ROWS // 80)
    ramps = [np.linspace(0, -rng.choice([0.08, 0.09, 0.12, 0.2]), length) for length in lengths]
    return np.concatenate(ramps)[:ROWS] + rng.normal(0, 0.002, ROWS)


def far_ahead(rng):
    length = rng.integers(1200, 2000)
    return -rng.uniform(0.15, 0.4) * (np.arange(ROWS) % length) / length


UNEVEN = [even, jitter, bursts, stalls, ahead, far_ahead]


def stutter(rng, counts, period, avoided=()):
    """Counts that step back, stick, swap or are garbled, with no sample lost."""
    counts = counts.copy()
    for row in rng.choice(np.arange(100, len(counts) - 100, 150), 12, replace=False):
        if any(abs(row - other) < 150 for other in avoided):
            continue
        kind, size = rng.integers(5), rng.integers(1, 4)
        if kind == 0:
            counts[row] -= size + 1
        elif kind == 1:
            counts[row : row + size] = counts[row - 1]
        elif kind == 2:
            counts[[row, row + 1]] = counts[[row + 1, row]]
        elif kind == 3:
            counts[row] = rng.integers(min(period, len(counts)))
        else:
            counts[row:] -= size
    return counts % period


def as_table(path, rows, stamps_s, counts):
    """C3 holds each sample's true number."""
    columns = {"C3": rows + 0.5, "marker": np.isin(rows, MARKED)}
    columns |= {"time_s": stamps_s, "counter": counts}
    columns = {name: values for name, values in columns.items() if values is not None}
    table = np.column_stack(list(columns.values()))
    np.savetxt(path, table, "%.4f", ",", header=",".join(columns), comments="")
    return read_recording(path, rate_hz=RATE_HZ)


def as_openbci(path, rows, stamps_s, counts):
    lines = ["%OpenBCI Raw EEG Data", f"%Sample Rate = {RATE_HZ} Hz"]
    lines += [f"Sample Index, {'EXG Channel 0, ' * 8}Timestamp, Marker Channel"]
    for row, stamp_s, count in zip(rows.tolist(), stamps_s.tolist(), counts.tolist(), strict=True):
        lines.append(f"{count}, {f'{row}.5, ' * 8}{stamp_s:.4f}, {int(row in MARKED)}")
    path.write_text("\n".join(lines) + "\n")
    return read_recording(path)


def as_xdf(path, rows, stamps_s, counts):
    values = np.column_stack((rows + 0.5, np.isin(rows, MARKED)))
    header = files.header(1, rate_hz=RATE_HZ, channels=(("C3", "", ""), ("TRIG", "", "")))
    return read_recording(files.save(path, header, files.samples(1, stamps_s, values)))


def stamps(rng, uneven):
    return START_S + np.arange(ROWS) / (RATE_HZ * rng.uniform(0.999, 1.001)) + uneven(rng)


def lost_rows(recording):
    return np.flatnonzero(np.isnan(recording.eeg.samples[:, 0]))


def assert_markers_stay(recording, rows):
    eeg = recording.eeg
    marked = [eeg.samples[eeg.index_at(marker.time_s), 0] for marker in recording.markers]
    assert marked == (np.intersect1d(MARKED, rows) + 0.5).tolist()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("uneven", UNEVEN)
@pytest.mark.parametrize("read", [as_table, as_xdf])
def test_uneven_stamps_alone_make_no_gap(tmp_path, read, uneven, seed):
    rng, rows = np.random.default_rng(seed), np.arange(ROWS)
    recording = read(tmp_path / "file", rows, stamps(rng, uneven), None)
    assert len(recording.eeg) == ROWS
    assert_markers_stay(recording, rows)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("uneven", UNEVEN)
@pytest.mark.parametrize("read", [as_table, as_openbci])
def test_a_stuttering_counter_makes_no_gap(tmp_path, read, uneven, seed):
    rng, rows = np.random.default_rng(seed), np.arange(ROWS)
    period = 256 if read is as_openbci else rng.choice([32, 100, 129, 256, 2**31])
    recording = read(tmp_path / "file", rows, stamps(rng, uneven), stutter(rng, rows, period))
    assert len(recording.eeg) == ROWS
    assert_markers_stay(recording, rows)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("uneven", [*UNEVEN[:-1], None])
def test_a_counter_finds_each_true_loss_among_its_stutter(tmp_path, uneven, seed):
    rng = np.random.default_rng(seed)
    starts = rng.choice(np.arange(500, ROWS - 1000, 1600), 3, replace=False)
    sizes = [1, rng.integers(2, 100), rng.integers(130, 900 if uneven else 220)]
    lost = np.concatenate([at + np.arange(size) for at, size in zip(starts, sizes, strict=True)])
    rows = np.delete(np.arange(ROWS), lost)
    counts = stutter(rng, rows, 256, avoided=rows.searchsorted(starts))
    stamps_s = stamps(rng, uneven)[rows] if uneven else None
    recording = as_table(tmp_path / "file", rows, stamps_s, counts)
    assert lost_rows(recording).tolist() == sorted(lost)
    assert_markers_stay(recording, rows)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("uneven", UNEVEN[:-1])
@pytest.mark.parametrize("read", [as_table, as_xdf])
def test_stamps_alone_find_a_long_loss(tmp_path, read, uneven, seed):
    rng = np.random.default_rng(seed)
    start, size = rng.integers(1500, ROWS - 2500), rng.integers(200, 900)
    rows = np.delete(np.arange(ROWS), np.s_[start : start + size])
    recording = read(tmp_path / "file", rows, stamps(rng, uneven)[rows], None)
    lost = lost_rows(recording)
    if uneven is not stalls:  # the stamps cannot show where in a stall its rows were lost
        assert lost.tolist() == list(range(start, start + len(lost)))
    assert len(lost) == pytest.approx(size, abs=0.2 * RATE_HZ)
    assert_markers_stay(recording, rows)


@pytest.mark.parametrize("read", [as_table, as_openbci])
@pytest.mark.parametrize("uneven", [even, jitter, bursts])
def test_a_counter_that_leaps_under_steady_stamps_is_overruled(tmp_path, read, uneven):
    rng, rows = np.random.default_rng(0), np.arange(ROWS)
    counts = (rows + 100 * (rows // 1000)) % 256
    recording = read(tmp_path / "file", rows, stamps(rng, uneven), counts)
    assert len(recording.eeg) == ROWS
    assert "The counter jumps where the time stamps do not (7 times)" in recording.notes[0]


@pytest.mark.parametrize("read", [as_table, as_openbci])
def test_stamps_that_leap_under_a_steady_counter_put_the_duration_in_doubt(tmp_path, read):
    rows = np.arange(ROWS)
    stamps_s = START_S + rows / RATE_HZ + 3.6 * (rows > 3000)
    recording = read(tmp_path / "file", rows, stamps_s, rows % 256)
    assert len(recording.eeg) == ROWS
    assert "last 30.0 s at 250 Hz, but their time stamps span 33.6 s" in recording.notes[-1]


def test_row_numbers_are_no_evidence_against_a_loss(tmp_path):
    times_s = np.delete(np.arange(1000), np.s_[400:425]) / RATE_HZ
    lines = [f"{row},{time_s},{row % 7}.5" for row, time_s in enumerate(times_s)]
    (tmp_path / "file").write_text("\n".join(["index,time_s,C3", *lines, ""]))
    assert lost_rows(read_recording(tmp_path / "file")).tolist() == list(range(400, 425))

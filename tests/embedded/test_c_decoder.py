"""The fixed-point decoder against the host's floating point, under sanitizers and on the AVR."""

from dataclasses import replace

import numpy as np
import pytest

from mindlark.core.errors import MindlarkError
from mindlark.decoding.imagery.priors import load_prior
from mindlark.decoding.imagery.recorder_form import board_model
from mindlark.decoding.switch import with_sensitivity, without_switch
from mindlark.embedded.decoder_params import (
    LAYOUT,
    pack,
    pack_with_switch,
    quantise,
    quantise_switch,
)
from mindlark.formats import read_recording
from tests.decoding.examples import trained
from tests.embedded.decoder_runs import (
    OFFSETS_UV,
    compare,
    driver,
    feed,
    microvolts_at_250_hz,
    run_c,
    run_host,
    same_commands,
    to_counts,
)

REFUSED = 2


@pytest.fixture(scope="module")
def board():
    return board_model(load_prior())


@pytest.fixture(scope="module")
def eeg(data_dir, board):
    recording = read_recording(data_dir / "imagery/S007/S007R12.edf")
    return microvolts_at_250_hz(recording, board.channels, 60)


def assert_matches_host(board, counts):
    run, host = run_c(driver("computer"), board, counts), run_host(board, counts)
    same, gap = compare(run, host)
    assert same >= 0.99
    assert gap <= 0.02
    assert same_commands(run, host) >= 0.98  # one marginal command is 1% of a minute
    return run, host


def violent(n_samples):
    """Noise over the whole range, then swings from rail to rail in every band."""
    noise = np.random.default_rng(0).integers(-8_371_830, 8_371_830, (n_samples // 2, 8))
    sweep = np.sign(np.sin(np.linspace(0, 1, n_samples // 2) ** 2 * n_samples / 4))
    return np.vstack([noise, np.outer(sweep, np.sign(OFFSETS_UV)) * 8_371_830]).astype(float)


@pytest.mark.parametrize(("scale", "offsets"), [(1, 0), (1, 1), (0.1, 1), (200, 0)])
def test_real_eeg_from_quiet_to_huge(board, eeg, scale, offsets):
    run, host = assert_matches_host(board, to_counts(eeg * scale + OFFSETS_UV * offsets))
    assert run.probabilities.keys() == host.probabilities.keys()
    assert np.nanstd(list(run.probabilities.values())) > 0.1


@pytest.mark.parametrize("pipeline", ["riemann", "csp"])
def test_trained_models(eeg, pipeline):
    assert_matches_host(board_model(trained(pipeline)), to_counts(eeg + OFFSETS_UV))


def test_mains_and_an_electrode_pop(board, eeg):
    spoiled = eeg + 10_000 * np.sin(2 * np.pi * 50 / 250 * np.arange(len(eeg)))[:, None]
    spoiled[5000:, 2] += 100_000
    assert_matches_host(board, to_counts(spoiled))


def test_a_real_cyton_recording(board, data_dir):
    recording = read_recording(data_dir / "formats/xdf_labrecorder_openbci.xdf")
    assert_matches_host(board, to_counts(microvolts_at_250_hz(recording, None, 60)))


def with_faults(eeg):
    counts = to_counts(eeg + OFFSETS_UV)
    counts[2000, 3] = 2**23 - 1
    counts[4000:4100, 0] = counts[4000, 0]
    for rows in (np.s_[12_000:12_225], np.s_[13_000:13_250]):  # quiet for 0.9 s, and dead for 1 s
        counts[rows, 1] = counts[rows.start, 1] + np.arange(rows.start, rows.stop) % 7 * 4
    for start, lost in ((100, 333), (5500, 6), (6000, 7), (8020, 26), (10_003, 1001)):
        counts[start : start + lost] = np.nan
    return counts


def assert_abstains_at_the_faults(run):
    assert np.isnan(
        [run.probabilities[at] for at in (2025, 4050, 6025, 8100, 11_100, 13_250)]
    ).all()
    assert not np.isnan(
        [run.probabilities[at] for at in (2000, 2775, 5600, 12_225, 13_225, 15_000)]
    ).any()


def test_it_abstains_where_the_host_does(board, eeg):
    run, _ = assert_matches_host(board, with_faults(eeg))
    assert_abstains_at_the_faults(run)


def test_wiring_moves_channels_and_ignores_unused_inputs(board, eeg):
    filters = board.arrays["spatial_filters"][:, :3]
    few = replace(
        board, channels=board.channels[:3], arrays=board.arrays | {"spatial_filters": filters}
    )
    counts = to_counts(eeg[:2500, :3])
    wired = np.full((len(counts), 8), 2.0**23 - 1)
    wired[:, [4, 0, 2]] = counts
    blob = pack(few, ["FC4", "x", "c3", "y", "FC3"])
    assert compare(run_c(driver("computer"), few, wired, blob), run_host(few, counts))[1] <= 0.02


def test_the_avr_gives_the_same_decisions_as_portable_c(board, eeg):
    counts = np.vstack([to_counts(eeg[:2000] + OFFSETS_UV), violent(1000)])
    avr = run_c(driver("avr"), board, counts)
    assert len(avr.probabilities) == 91
    assert compare(avr, run_c(driver("computer"), board, counts))[1] <= 2 / 65535


def test_no_accepted_parameters_overflow_on_violent_input(board):
    rng, counts, codes = np.random.default_rng(1), violent(1600), []
    for trial in range(40):
        params = quantise(board)
        params["spatial"] = 8191 * np.sign(OFFSETS_UV)
        params["sections"][..., 0] = rng.choice([1, 64, 127])
        blob = np.frombuffer(params.tobytes(), np.uint8).copy()
        blob[rng.integers(0, 140 if trial % 2 else LAYOUT.itemsize, 2)] = rng.integers(0, 256, 2)
        done, _ = feed(driver("computer"), blob.tobytes(), counts)
        assert done.stderr == b""
        codes.append(done.returncode)
    assert set(codes) == {0, REFUSED}


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("version", 3),
        ("feature_count", 25),
        ("section_count", 4),
        ("window_hops", 31),
        ("drift_lag_steps", 4),
        ("drift_memory", 0),
        ("band", 4),
        ("spatial", 9000),
        ("sections", 16384),
        ("taper_step", 1000),
        ("weights", np.nan),
    ],
)
def test_bad_parameters_are_refused(board, field, value):
    params = quantise(board)
    params[field] = value
    assert feed(driver("computer"), params.tobytes(), violent(2))[0].returncode == REFUSED


@pytest.mark.parametrize("sensitivity", [None, 2, 5])
def test_commands_at_each_setting_and_after_an_electrode_moves(board, eeg, sensitivity):
    board = with_sensitivity(board, sensitivity) if sensitivity else without_switch(board)
    moved = eeg.copy()
    moved[15 * 250 :, 2] *= 0.3
    run, host = assert_matches_host(board, to_counts(moved))
    assert len(set(run.commands.values())) > 1
    assert same_commands(run, host) >= 0.99


@pytest.mark.parametrize(
    ("field", "value"),
    [("window_hops", 31), ("window_hops", 0), ("dwell_windows", 0), ("on", 1), ("scales", np.nan)],
)
def test_a_bad_switch_is_refused(board, field, value):
    switch = quantise_switch(board)
    switch[field] = value
    blob = pack_with_switch(board)[: LAYOUT.itemsize] + switch.tobytes()
    assert feed(driver("computer"), blob, violent(2))[0].returncode == REFUSED


def test_the_switch_does_not_overflow_on_violent_input(board):
    switch = quantise_switch(board)
    switch["weights"], switch["scales"] = -128, 1e8
    blob = pack_with_switch(board)[: LAYOUT.itemsize] + switch.tobytes()
    done, _ = feed(driver("computer"), blob, violent(1600))
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_model_that_cannot_fit_is_refused_with_the_figures(board):
    with pytest.raises(MindlarkError, match=r"24 spatial filters over 6 s.* for 12"):
        pack(replace(board, window_s=6.0))
    with pytest.raises(MindlarkError, match="no channel FC4"):
        pack(board, ["FC3"])

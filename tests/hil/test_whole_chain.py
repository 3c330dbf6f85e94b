"""Real EEG, the ADS1299 model, the AVR image, serial, the decoder, OSC, the receiver, its LEDs."""

from dataclasses import replace

from mindlark.decoding.model_file import load_model
from mindlark.formats import read_recording
from mindlark.live.led_trials import judge_leds, through_receiver
from mindlark.live.loop import decode
from mindlark.sources.opening import open_source
from mindlark.virtual.receiver import VirtualReceiver
from mindlark.virtual.recorder.launcher import VirtualRecorder

SIDES = {"T1": "left", "T2": "right"}


def correct_leds(model, source, cues):
    with VirtualReceiver() as receiver:
        moments = judge_leds(through_receiver(decode(model, source), receiver), cues)
        return [moment.correct for moment in moments if moment.judged]


def test_the_board_is_as_accurate_as_the_file(cli, data_dir, tmp_path):
    *calibration, live = (data_dir / f"imagery/S007/S007R{run:02}.edf" for run in (4, 8, 12))
    path = tmp_path / "model.mlk"
    assert cli("train", *calibration, "--events", "T1=left,T2=right", "-o", path).exit_code == 0
    model, recording = load_model(path), read_recording(live)
    cues = [replace(cue, label=SIDES[cue.label]) for cue in recording.markers if cue.label in SIDES]

    from_file = correct_leds(model, recording, cues)
    with (
        VirtualRecorder(recording, model.channels, speed=None) as board,
        open_source(f"serial:{board.port}", channels=board.channels) as source,
    ):
        from_board = correct_leds(model, source, cues)

    print(f"correct LEDs: {sum(from_file)} from the file, {sum(from_board)} through the board")
    assert source.lost == 0
    assert len(from_board) == len(from_file) == 15
    assert sum(from_file) >= 13
    assert abs(sum(from_board) - sum(from_file)) <= 1


def test_the_demo_runs_through_the_firmware(cli):
    result = cli("demo", "--hil", "--json").json
    assert (result["hil"], result["trials"], result["lost"]) == (True, 20, 0)
    assert result["accuracy"] >= 0.7
    assert max(one["switch"]["rest_lit"] for one in (result, result["unplugged"])) <= 0.1
    assert result["ssvep"]["accuracy"] >= 0.7
    assert result["unplugged"]["trials"] == 10
    assert result["unplugged"]["accuracy"] >= 0.7

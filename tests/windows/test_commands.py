"""The commands, on files whose paths have a drive letter, spaces and accents."""

import json
from dataclasses import replace

import numpy as np
import pytest

from mindlark import Marker, read_recording
from mindlark.formats.writing import write_recording
from tests.windows.user import DATA, MINDLARK
from tests.windows.wine import press_ctrl_c

LABEL = "pensée Ω左"  # the code page has only the first word


@pytest.fixture(scope="module")
def marked(data):
    recording = replace(read_recording(data / "séance 1.xdf"), markers=(Marker(1.0, LABEL),))
    write_recording(recording, data / "Ω左.xdf")
    return recording


def test_train_scores_as_it_does_on_linux(trained, data, cli):
    here = cli("evaluate", *sorted(data.glob("séance *.xdf")), "--json").json
    assert (trained["trials"], trained["above_chance"]) == (40, True)
    assert trained["confusion"] == here["confusion"]


def test_run_lights_both_leds_of_the_virtual_receiver(prompt, trained):
    with prompt.started(f"{MINDLARK} virtual receiver --port 0 --json") as receiver:
        port = json.loads(receiver.stdout.readline())["port"]
        ran = prompt.run(
            rf'{MINDLARK} run "{DATA}\modèle.mlk" --source "{DATA}\séance 2.xdf" '
            f"--osc 127.0.0.1:{port} --speed 20 --duration 60 --json"
        )
        dark = {json.loads(line)["command"] for line in ran.output.splitlines()} - {None}
        assert dark == {"left", "right"}
        while dark:
            dark -= {
                led for led, is_lit in json.loads(receiver.stdout.readline()).items() if is_lit
            }
        press_ctrl_c(receiver)
        assert receiver.communicate()[1] == ""


def test_ctrl_c_ends_a_recording_with_a_whole_file(prompt, data):
    with prompt.started(rf'{MINDLARK} record --source sim -o "{DATA}\arrêt.xdf" --json') as record:
        assert "Recording" in record.stderr.readline()
        press_ctrl_c(record)
        summary = json.loads(record.communicate()[0])
    assert summary["path"] == rf"{DATA}\arrêt.xdf"
    saved = read_recording(data / "arrêt.xdf")
    assert len(saved.eeg.samples) == summary["samples"] > 0
    assert saved.notes == ()


@pytest.mark.parametrize("name", ["copie é.bdf", "copie é.csv"])
def test_convert_replaces_a_file_and_keeps_samples_and_markers(prompt, data, marked, name):
    (data / name).write_text("older")
    done = prompt.run(rf'{MINDLARK} convert "{DATA}\Ω左.xdf" "{DATA}\{name}" --overwrite --json')
    assert done.json["path"] == str(DATA / name)
    copy = read_recording(data / name)
    assert [marker.label for marker in copy.markers] == [LABEL]
    np.testing.assert_allclose(copy.eeg.samples[:], marked.eeg.samples[:], atol=0.05)


def test_a_pipe_gets_escapes_for_what_its_code_page_lacks(prompt, marked):
    assert r"pensée \u03a9\u5de6" in prompt.run(rf'{MINDLARK} info "{DATA}\Ω左.xdf"').output


def test_a_device_s_name_is_refused_for_a_recording(prompt, marked):
    converting = rf'{MINDLARK} convert "{DATA}\Ω左.xdf" aux.xdf'
    for command in (converting, f"{MINDLARK} record --source sim -o nul.xdf"):
        assert "for its device" in prompt.run(command).error

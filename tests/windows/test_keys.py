"""A look at a real light presses a key in another Windows program."""

import shutil

from tests.actions.steps import actions_file
from tests.windows.user import DATA, MINDLARK, PYTHON

VK_CONTROL, VK_SPACE = 17, 32


def test_a_real_look_presses_a_chord_in_the_window_that_has_the_focus(prompt, data, data_dir):
    shutil.copy(data_dir / "ssvep/leds/person12/run1.edf", data / "looks.edf")
    actions_file(data, {"on": "17", "key": "ctrl+space"})
    run = (
        rf'{MINDLARK} run ssvep --frequencies 13,17,21 --source "{DATA}\looks.edf" --speed max '
        rf'--actions "{DATA}\actions.toml" --duration 110 --json'
    )
    advice = prompt.run(run).error.partition("Run: ")[2].strip()
    assert "pynput" in prompt.run(advice).output
    with prompt.started(rf"{PYTHON} tests\windows\key_window.py") as window:
        assert window.stdout.readline() == "ready\n"
        presses = prompt.run(run).output.count('"state": "ON"')
        got = [window.stdout.readline().strip() for _ in range(4 * presses)]
    chord = [f"{VK_CONTROL} down", f"{VK_SPACE} down", f"{VK_SPACE} up", f"{VK_CONTROL} up"]
    assert presses >= 2 and got == chord * presses

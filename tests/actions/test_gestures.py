import pytest
from hypothesis import given
from hypothesis import strategies as st

from mindlark import Chunk
from mindlark.actions.action import Action
from mindlark.actions.gestures import Gestures
from mindlark.tasks.descriptions import Task
from tests.actions.steps import Driven

KINDS = {
    "s": {},
    "d": {"double": True},
    "l": {"after_s": 0.5},
    "D": {"mode": "hold", "double": True},
    "h": {"mode": "hold"},
    "H": {"mode": "hold", "after_s": 0.5},
}


def played(kinds, commands, has_runs=False):
    """For each decision, `#` is the command and `?` no answer. In return, what fired."""
    actions = [Action(1, "x", kind, "key", "a", **KINDS[kind]) for kind in kinds]
    gestures = Gestures(actions, Task("x", debounce_s=0.3, double_s=0.8, has_runs=has_runs))
    fired = (gestures.advance(at / 10, one == "#", one == "?") for at, one in enumerate(commands))
    return "".join("".join(action.name for action in due) or "." for due in fired)


@pytest.mark.parametrize(
    ("kinds", "commands", "expected"),
    [
        ("s", ".##..##.#...#.",
              ".s..........s."),
        ("h", ".##..##.",
              ".hh..hh."),
        ("d", ".#...#...#...#........#..#.......#",
              ".....d.......d...................d"),
        ("l", "#####.#####.#######.######...######",
              ".................l................l"),
        ("H", "#######.##...##",
              ".....HH.HH....."),
        ("sl", "##....#######....#...#",
               ".....s.....l.........s"),
        ("sdl", "##..........##...#######.........######..........",
                "..........s......d....................l.........."),
    ],
)  # fmt: skip
def test_what_fires_when(kinds, commands, expected):
    assert played(kinds, commands) == expected


@pytest.mark.parametrize(
    ("kinds", "commands", "expected"),
    [
        ("sd", "#.........#...#..........",
               ".........s.............d."),
        ("sd", "#...#...#..........#...#...#...#..........",
               ".........................................."),
        ("sd", "#...#....??????............#...??.......",
               "....................................s..."),
        ("D", "#...###...........#...##########.",
              "..............................DD."),
    ],
)  # fmt: skip
def test_where_efforts_come_in_runs_a_double_is_two_and_no_more(kinds, commands, expected):
    assert played(kinds, commands, has_runs=True) == expected


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(3, 12)), max_size=8))
def test_each_effort_counts_for_exactly_one_gesture(efforts):
    fired = played("sdl", "".join("#" * on + "." * off for on, off in efforts) + "." * 9)
    assert fired.count("s") + 2 * fired.count("d") + fired.count("l") == len(efforts)


def test_actions_on_one_switch_share_its_state(tmp_path, arduino):
    lamp = {"serial": arduino.port, "name": "lamp"}
    modes = {"a": "toggle", "b": "off", "c": "on"}
    with Driven(tmp_path, *({"on": on, "mode": modes[on], **lamp} for on in modes)) as actions:
        states = [state for on in "abacaa" for _, state in actions.look(on)]
    assert states == ["ON", "OFF", "ON", "ON", "OFF", "ON"]
    assert arduino.wait_for(6) == [f"lamp {state}" for state in states]  # and it stays on


def test_one_hold_ends_before_the_next_begins_and_repeats_only_on_the_wire(tmp_path, arduino):
    hold = {"mode": "hold", "serial": arduino.port}
    with Driven(tmp_path, {"on": "go", "repeat_s": 0.3, **hold}, {"on": "back", **hold}) as actions:
        fired = []
        for command in ["back"] + ["go"] * 7:
            fired += actions.command(command)
            actions.flush()  # a target that is busy gets no repeat
    assert fired == [("back", "ON"), ("back", "OFF"), ("go", "ON")]
    assert arduino.wait_for(6) == ["back ON", "back OFF", *["go ON"] * 3, "go OFF"]


def test_signal_with_no_decisions_ends_a_hold(tmp_path, arduino, monkeypatch):
    monkeypatch.setattr("mindlark.actions.output._STALLED_S", 1e9)
    with Driven(tmp_path, {"on": "go", "mode": "hold", "serial": arduino.port}) as actions:
        actions.command("go")
        actions.send(Chunk(0, 300, 1.2, None))
        assert arduino.wait_for(2) == ["go ON", "go OFF"]


def test_letting_go_forgets_a_single_that_was_waiting_and_fires_nothing_twice(tmp_path, arduino):
    on = {"on": "go", "serial": arduino.port}
    with Driven(tmp_path, on, on | {"double": True}, on | {"on": "up"}) as actions:
        assert actions.command("go") + actions.command("up") == [("up", "ON")]
        actions.let_go()
        assert actions.command("up") + actions.command(None, 20) == []

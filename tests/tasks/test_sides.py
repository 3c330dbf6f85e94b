import pytest

from mindlark.outputs.leds import led_classes
from mindlark.tasks.catch.game import CatchGame
from mindlark.tasks.sides import has_both_sides


@pytest.mark.parametrize(
    ("left", "right"),
    [("Left", "Right"), ("LEFT", "RIGHT"), ("left_hand", "right_hand"), ("goLeft", "goRight")],
)
def test_sides_of_any_spelling_steer_and_light_their_own_side(left, right):
    assert has_both_sides([right, "rest", left])
    assert led_classes([right, left]) == (1, 0)
    assert led_classes(["up", right, left]) == (2, 1)
    game = CatchGame(4, seed=0)
    for time_s, label in enumerate([left, right, "upright", None], start=4):
        game.steer(time_s, label)
    assert [one.label for one in game.stretches()] == ["none", "left", "right", "none"]


@pytest.mark.parametrize(
    "classes", [["left", "bright"], ["left hand", "left foot", "right"], ["left right", "right"]]
)
def test_a_side_in_doubt_is_no_side(classes):
    assert not has_both_sides(classes)

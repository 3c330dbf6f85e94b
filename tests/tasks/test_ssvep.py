import re
from collections import Counter

import numpy as np
import pytest

from mindlark import MindlarkError
from mindlark.tasks.ssvep import CHECK_TRIALS, collision_notes, looking_schedule, parse_frequencies


def test_left_and_right_come_first_whatever_the_order_given():
    assert list(parse_frequencies("up=21, Right=17 ,left=13")) == ["left", "Right", "up"]
    assert parse_frequencies("17,8.57") == {"17": 17.0, "8.57": 8.57}
    assert parse_frequencies({"a=b": 13, "c": 17}) == parse_frequencies("a=b=13,c=17")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "two to four"),
        ("left=13", "two to four"),
        ("7,8,9,11,13", "two to four"),
        ("left=13,right=13", "both flicker"),
        ("left=13,left=17", "two frequencies"),
        ("left=13,right=fast", "from 6 to 40"),
        ("left=nan,right=17", "from 6 to 40"),
        ("left=2,right=17", "from 6 to 40"),
        ("=13,right=17", "Give each class"),
        ("rest=13,right=17", "no light"),
    ],
)
def test_bad_frequencies_get_a_remedy(text, words):
    with pytest.raises(MindlarkError, match=words):
        parse_frequencies(text)


def test_collisions_are_named_and_sound_frequencies_get_no_warning():
    assert "harmonic 2 of 10 Hz meets 20 Hz" in collision_notes({"a": 10, "b": 20})[0]
    assert "harmonic 2 of 25 Hz meets 50 Hz mains" in collision_notes({"a": 13, "b": 25})[0]
    assert collision_notes(parse_frequencies("13,17,21")) == []


def test_the_frequencies_suggested_never_collide():
    rng, warned = np.random.default_rng(0), 0
    for _ in range(100):
        chosen = rng.choice(np.arange(6, 40.5, 0.5), rng.integers(2, 5), replace=False)
        for note in collision_notes(dict(zip("abcd", chosen.tolist(), strict=False))):
            warned += 1
            assert not collision_notes(parse_frequencies(re.split("--frequencies ", note)[1]))
    assert warned > 20


def test_a_check_takes_a_minute_and_cues_every_light_and_rest():
    cues = looking_schedule({"left": 13, "right": 8.57}, CHECK_TRIALS, seed=0)
    assert Counter(cue.label for cue in cues) == {"13": 3, "8.57": 3, "rest": 2}
    assert 55 <= cues[-1].time_s + cues[-1].duration_s <= 65

import copy
import json
import pickle
import re

import pytest

from mindlark.core import Advice, MindlarkError, Option
from mindlark.core.errors import advice_json, sentences
from mindlark.tasks.ssvep import parse_frequencies
from tests.conftest import REPOSITORY

ADVICE = Advice("Use ", Option("rest", "T0"), ".")


def test_a_remedy_is_text_for_the_command_line_and_data_for_the_app():
    with pytest.raises(MindlarkError) as raised:
        parse_frequencies("left=13")
    assert raised.value.remedy == "Give them as in --frequencies left=13,right=17."
    assert raised.value.options == [Option("frequencies", "left=13,right=17", is_example=True)]


def test_text_that_only_looks_like_a_flag_is_no_option():
    assert MindlarkError("No.", Advice("The markers are: ", "--rest T0")).options == []
    assert advice_json([Advice("--rest"), "--rest"]) == {}


@pytest.mark.parametrize("again", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_options_survive_the_way_back_from_a_worker(again):
    error = again(MindlarkError("No.", ADVICE))
    assert (str(error), error.options) == ("No. Use --rest T0.", [Option("rest", "T0")])


def test_joined_sentences_keep_their_options():
    sent = json.loads(json.dumps(advice_json([sentences(["First.", ADVICE])])))
    option = {"name": "rest", "value": "T0", "is_example": False, "text": "--rest T0"}
    assert sent == {"advice": {"First. Use --rest T0.": ["First.", " ", "Use ", option, "."]}}


def test_the_app_has_a_control_for_every_option_that_advice_names():
    package = REPOSITORY / "host" / "mindlark"
    source = "".join(path.read_text("utf-8") for path in package.rglob("*.py"))
    controls = (package / "app" / "static" / "lib" / "advice.js").read_text("utf-8")
    controls = controls.partition("const CONTROLS")[2].partition("};")[0]
    named = set(re.findall(r'(?<![.\w])Option\(\s*"(\w+)"', source))
    assert named == set(re.findall(r"^  (\w+): \{ words", controls, re.MULTILINE))

"""Files that earlier releases wrote still open whole and decode as they did."""

import json

import pytest

from tests.compatibility.readings import FIXTURES, READERS

# Loose enough for another BLAS or compiler, and far below any change of method.
TOLERANCES = {"scaled_probability": 65}
TOLERANCE = 1e-4
STORED = sorted(path for path in FIXTURES.glob("*/*") if path.name != "expected.json")


def assert_holds(found, expected, where, tolerance=TOLERANCE):
    """Everything expected is there. New keys are allowed."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert key in found, f"{where} has lost {key}"
            assert_holds(found[key], value, f"{where}.{key}", TOLERANCES.get(key, TOLERANCE))
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for index, value in enumerate(expected):
            assert_holds(found[index], value, f"{where}[{index}]")
    else:
        assert found == pytest.approx(expected, abs=tolerance), where


def expected_beside(path):
    return json.loads(path.with_name("expected.json").read_text())


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_it_opens_and_gives_what_it_gave(path):
    assert_holds(READERS[path.suffix](path), expected_beside(path)[path.name], path.name)


def test_no_stored_file_has_gone_missing():
    assert (FIXTURES / "version_1").is_dir()
    for listing in FIXTURES.glob("*/expected.json"):
        present = {path.name for path in STORED if path.parent == listing.parent}
        assert present == set(expected_beside(listing))


def test_the_stored_decisions_are_more_than_abstentions():
    for path in STORED:
        decisions = expected_beside(path)[path.name].get("decisions")
        if path.suffix == ".mlk":
            assert len({tuple(row[2:]) for row in decisions if row[1]}) > 1, path
        elif path.suffix == ".eeprom":
            levels = {row["scaled_probability"] for row in decisions if not row["flags"] & 1}
            flags = {
                one for one in expected_beside(path)[path.name].get("flags", ()) if not one & 1
            }
            assert len(levels) > 1 or len(flags) > 1, path

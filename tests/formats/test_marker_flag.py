"""Markers with commas, equals signs or quotation marks, in the flags that name them."""

import pytest

from mindlark.formats.marker_flag import listed, parse_events, quoted
from tests.formats.samples import eeg_uv, save_edf

AWKWARD = ["eyes,2,0", "k=1,j=2", '{"a": 1, "b": 2}', '"left"', 'say "ah"', "a=b", "6'2\""]


@pytest.mark.parametrize("marker", AWKWARD)
def test_any_marker_can_be_named(marker):
    for spelled in (quoted(marker), '"' + marker.replace('"', '""') + '"'):
        assert listed(f"T0, {spelled} ,T1") == ["T0", marker, "T1"]
        assert parse_events(f"{spelled}=a, T1 = b") == {marker: "a", "T1": "b"}


@pytest.mark.parametrize(
    ("text", "events"),
    [
        ('"a,1=x","a,2=y"', {"a,1": "x", "a,2": "y"}),
        ('"a,1","a,2"', {"a,1": "a,1", "a,2": "a,2"}),
        ('1="x,y","k=1"="k=1"', {"1": "x,y", "k=1": "k=1"}),
        ('"a=x,b=y', {'"a': "x", "b": "y"}),
    ],
)
def test_a_pair_or_a_class_may_be_quoted_too(text, events):
    assert parse_events(text) == events


def test_the_flags_reach_training(cli, tmp_path):
    eeg = eeg_uv(128 * 48, 2)
    eeg.reshape(3, 2, -1)[:, 1] *= 5
    cues = [(8 * at, f"eyes,{at % 2},8") for at in range(6)]
    path = save_edf(tmp_path / "a.edf", {"O1": eeg[:, 0], "O2": eeg[:, 1]}, 128, annotations=cues)
    command = ("evaluate", path, "--task", "states", "--json", "--events")
    assert "in double quotes" in cli(*command, "eyes,0,8=open,eyes,1,8=shut").error
    assert cli(*command, '"eyes,0,8"=open,"eyes,1,8"=shut').json["accuracy"] > 0.9
    assert cli(*command, '"eyes,1,8"=shut', "--rest", '"eyes,0,8"').json["accuracy"] > 0.9

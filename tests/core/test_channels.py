import pytest

from mindlark.core.channels import (
    MONTAGES,
    electrode,
    find_channels,
    naming_advice,
    parse_channels,
    standard_name,
)
from mindlark.core.electrodes import position
from mindlark.core.errors import MindlarkError


@pytest.mark.parametrize(
    ("written", "name"),
    [("Fc3.", "FC3"), ("EEG cZ", "Cz"), ("EEG.FPZ", "Fpz"), ("t3..", "T7"), (" Aux 1", "Aux 1")],
)
def test_spellings(written, name):
    assert standard_name(written) == name


def test_channels_are_found_in_the_order_asked():
    assert find_channels(["C3..", "EEG T4", "cz"], ["Cz", "T8"], "a.edf") == [2, 1]


def test_a_channel_list_is_names_or_a_montage():
    assert parse_channels("c3, C4,") == ("C3", "C4")
    assert parse_channels("Ultracortex") == MONTAGES["ultracortex"]
    with pytest.raises(MindlarkError, match="empty"):
        parse_channels(" , ")


@pytest.mark.parametrize(
    "held",
    ["EEG:O1", "EEG-O1", "EEG O1-Ref", "o1-LE", "O1_avg", "O1:A2", "O1-A1A2", "O1-Cz", "O1-P3"],
)
def test_an_electrode_is_found_through_a_prefix_or_a_reference(held):
    assert find_channels(["O2", held], ["O1"], "a.edf") == [1]
    assert electrode(held) == "O1"
    assert position(held) == position("O1")


def test_the_closest_spelling_wins_and_doubt_is_refused():
    assert find_channels(["C3-A1", "C3-A2", "T3-Ref"], ["C3-A2", "T7"], "a.edf") == [1, 2]
    assert find_channels(["C3", "C4"], ["C4-Ref"], "a.edf") == [1]
    for held, wanted in (
        (["Fp1-F7", "Fp1-F3"], "Fp1"),
        (["Fp1-F7"], "Fp1-F3"),
        (["F3-alpha"], "F3"),
    ):
        with pytest.raises(MindlarkError, match="has no channel"):
            find_channels(held, [wanted], "a.edf")


def test_advice_pairs_only_the_unnamed_channels_with_free_electrodes():
    assert naming_advice(["Oz", "Ch2"], "occipital").endswith('--channel-names "Ch2=O1".')
    assert naming_advice(["Oz", "C3-Ref"], "occipital") == ""

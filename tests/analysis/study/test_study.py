import csv
import shutil
from dataclasses import replace

import numpy as np
import pytest

import mindlark
from mindlark import Marker, MindlarkError, Recording, Stream, StreamInfo

RATE_HZ = 128
HOSTILE = "=<b>$\\x$"
ALPHA = {"bands": "alpha=8-13", "measures": "absolute", "jobs": 1}


@pytest.fixture
def table(tmp_path):
    """Eight viewing recordings. Alpha at O1 is twice as large in the second condition."""
    lines = ["file,participant,condition,group"]
    for person in range(8):
        samples = np.random.default_rng(person).normal(size=(40 * RATE_HZ, 3))
        wave = 10 * (1 + person) * np.sin(2 * np.pi * 10 * np.arange(len(samples)) / RATE_HZ)
        samples[:, 0] += wave * np.repeat([1, 2], 20 * RATE_HZ)
        samples[:, 2] *= person > 0
        stream = Stream(StreamInfo("eeg", RATE_HZ, ("O1", "O2", "Cz")), samples)
        markers = (Marker(0, "Eyes open", 20), Marker(20, HOSTILE, 20))
        mindlark.write_xdf(Recording((stream,), markers), tmp_path / f"{person}.xdf")
        group = "low" if person < 4 else "high"
        lines += [f"{person}.xdf,p{person},{name},{group}" for name in ("eyes open", HOSTILE)]
    (tmp_path / "study.csv").write_text("\n".join(lines) + "\n")
    return tmp_path / "study.csv"


def test_marked_stretches_are_compared_and_text_stays_text(table):
    result = mindlark.study(table, regions="left=o1", **ALPHA)
    paired, *groups = (item for item in result.findings if item.is_region)
    assert paired.test.difference == pytest.approx(20 * np.log10(2), abs=0.05)
    assert [(item.sign, item.test.effect) for item in (paired, *groups)] == [(1, 1)] * 3
    assert next(item.test.n_first for item in result.findings if item.site == "Cz") == 7
    assert [contrast.is_paired for contrast in result.too_small] == [False, False]

    page = mindlark.write_study(result, table.parent).read_text(encoding="utf-8")
    assert "<b>" not in page
    assert "=&lt;b&gt;" in page
    assert "too small" in page
    assert page.count("<img") == 3
    with (table.parent / "tests.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["second"] == f"'{HOSTILE}"


def test_bad_files_and_unpaired_people_are_named_and_the_rest_goes_on(table):
    (table.parent / "1.xdf").write_text("not a recording")
    shutil.copy(table.parent / "2.xdf", table.parent / "3.xdf")
    table.write_text(table.read_text().replace("p4,eyes open", "p4,eyes opne"))
    result = mindlark.study(table, **ALPHA)
    said = "\n".join(result.left_out)
    assert "Line 4, 1.xdf, is left out" in said
    assert "3.xdf, is left out. It holds the same samples as 2.xdf" in said
    assert "no stretch marked eyes opne" in said
    assert "p4 has no usable eyes open" in said
    assert result.findings[0].test.n_first == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"regions": "back=O1,O9"}, "no channel O9"),
        ({"alpha": 5}, "not a chance"),
        ({"family": "all"}, "Choose from"),
        ({"band_pass": "10-40"}, "not within"),
        ({"events": "Eyes open=eyes opne"}, "not a condition in the table"),
        ({"measures": "relative"}, "lone band"),
        ({"dfa_order": 9}, "order 9"),
        ({"bands": "fast=70-90"}, "too high for a signal sampled at 128"),
    ],
)
def test_wrong_options_are_refused(table, options, message):
    with pytest.raises(MindlarkError, match=message):
        mindlark.study(table, **(ALPHA | options))


def test_the_users_own_file_is_not_written_over(table, cli):
    own = table.rename(table.with_name("recordings.csv"))
    before = own.read_text()
    assert "not from an earlier report" in cli("study", own, "-o", own.parent).error
    assert own.read_text() == before


def test_alpha_falls_during_arithmetic(data_dir, tmp_path, cli):
    back = "O1,O2,P3,P4,Pz"
    flags = f"--channels {back} --region {back} --bands alpha=8-13 --measures absolute --jobs 1"
    result = cli("study", data_dir / "study/study.csv", "-o", tmp_path, *flags.split(), "--json")
    test = next(test for test in result.json["tests"] if test["is_region"])
    assert (test["second"], test["falls"], test["n_first"], test["sign"]) == (
        "arithmetic",
        15,
        18,
        -1,
    )
    assert test["difference"] == pytest.approx(-1.80, abs=0.1)
    assert test["p"] == pytest.approx(0.030, abs=0.001)


def test_events_name_the_stretches(table):
    table.write_text(table.read_text().replace("eyes open", "rest"))
    result = mindlark.study(table, events="Eyes open=rest", **ALPHA)
    assert not result.left_out
    assert {item.duration_s for item in result.recordings.values()} == {20}


def test_conditions_in_short_stretches_are_pointed_out(table):
    recording = mindlark.read_recording(table.parent / "1.xdf")
    for person, lasting_s in enumerate((1.5, 2)):
        names = ("eyes open", HOSTILE) * 10
        markers = tuple(Marker(2 * at, name, lasting_s) for at, name in enumerate(names))
        stream = replace(recording.eeg, store=recording.eeg.samples[:: 1 - 2 * person] + 1)
        path = table.parent / f"{2 + person}.xdf"
        mindlark.write_recording(Recording((stream,), markers), path, overwrite=True)
    result = mindlark.study(table, **(ALPHA | {"measures": "dfa"}))
    assert "2.xdf, is left out. Its eyes open never lasts 2 s" in result.left_out[0]
    assert any(note.startswith("3.xdf: Short stretches were joined") for note in result.notes)

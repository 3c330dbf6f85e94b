import pytest

from mindlark import MindlarkError
from mindlark.analysis.study.table import read_study_table

TABLE = "file,participant,condition,group\na.edf,Zoë,rest,x\nb.edf,Zoë,sums,x\n"


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "t.csv").write_text(text, encoding=encoding)
    rows = read_study_table(tmp_path / "t.csv", [])
    return [(row.path.name, row.participant, row.condition, row.group) for row in rows]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE.replace(",", "\t"), "utf-16"),
        (TABLE.replace(",", "; "), "cp1252"),
        ("My study\n\n" + TABLE.replace("\n", "\n,,,\n"), "utf-8-sig"),
        (TABLE.replace("file,part", "File,PART").replace("Zoë,sums,x", "ZOË,sums,"), "utf-8"),
        (TABLE.replace("b.edf", "file,participant,condition,group\nb.edf"), "utf-8"),
    ],
)
def test_other_spellings_give_the_same_rows(tmp_path, text, encoding):
    expected = [("a.edf", "Zoë", "rest", "x"), ("b.edf", "Zoë", "sums", "x")]
    assert read(tmp_path, text, encoding) == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("participant", "person", "no column named participant\\."),
        ("sums", "REST", "line 3: Zoë already has rest on line 2"),
        ("sums,x", "sums,y", "line 3: Zoë is in group y, but in x on line 2"),
        ("rest", "", "line 2: the condition is empty"),
        ("rest,x", "rest,x,y", "line 2: the header has 4 columns"),
    ],
)
def test_mistakes_are_named(tmp_path, old, new, message):
    with pytest.raises(MindlarkError, match=message):
        read(tmp_path, TABLE.replace(old, new))

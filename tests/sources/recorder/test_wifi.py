import pytest


@pytest.mark.parametrize(
    ("source", "stored", "words"),
    [
        ("wifi:", None, "wifi:HOST"),
        ("wifi:127.0.0.1:70000", None, "wifi:HOST"),
        ("wifi:127.0.0.1", None, "flash bridge"),
        ("wifi:127.0.0.1", "s3cret", "does not hold a pairing key"),
    ],
)
def test_a_mistake_is_explained(cli, tmp_path, monkeypatch, source, stored, words):
    monkeypatch.setenv("MINDLARK_KEY_FILE", str(tmp_path / "key"))
    if stored:
        (tmp_path / "key").write_text(stored)
    error = cli("check", "--source", source).error
    assert words in error
    assert "s3cret" not in error

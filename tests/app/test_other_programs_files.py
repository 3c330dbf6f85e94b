"""Recordings from other programs, copied into the data folder."""

import shutil

import pytest
from playwright.sync_api import expect

from mindlark.decoding.model_file import load_model


def test_a_recording_is_known_by_what_it_holds(app):
    folder = app.data.folder("recordings")
    rows = "".join(f"{at / 250},{at % 7},{at % 5}\n" for at in range(500))
    (folder / "export.dat").write_text("time_s,C3,C4\n" + rows)
    (folder / "notes.txt").write_text("Slept badly.\n")
    (folder / "other-events.txt").write_text("time,label\n1,2\n2,1\n")
    (folder / "broken.csv").write_text("Slept badly.\n")
    listed = {entry["name"]: entry for entry in app.get("/api/library/recordings")}
    assert set(listed) == {"export.dat", "broken.csv"}
    assert "error" in listed["broken.csv"]
    assert listed["export.dat"]["sensors"] == ["eeg"]
    with pytest.raises(app.Refused, match="among the recordings"):
        app.post("/api/connect", recording="notes.txt")
    app.post("/api/connect", recording="export.dat")
    assert app.bench.feed.source.streams[0].channels == ("C3", "C4")


def test_the_card_game_trains_on_muselsl_files(app, page, data_dir):
    for name in ("run1.csv", "run2.csv"):
        shutil.copy(data_dir / "p300" / "person1_day1" / name, app.data.folder("recordings"))
    page.goto("/#/cards?step=train&file=run1.csv")
    page.get_by_label("run2.csv").check()
    page.get_by_label("Markers").fill("1=nontarget,2=target")
    page.get_by_role("button", name="Train", exact=True).click()
    expect(page.get_by_text("held-out flashes", exact=True)).to_be_visible()
    model = load_model(app.data.files("models")[0])
    assert (model.task, tuple(model.channels)) == ("p300", ("TP9", "AF7", "AF8", "TP10"))

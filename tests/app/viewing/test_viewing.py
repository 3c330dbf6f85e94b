"""The viewing task, on the simulated person and on pictures drawn here."""

import random
import shlex
from itertools import pairwise
from urllib.parse import urlencode

import pytest
from PIL import Image
from playwright.sync_api import expect

from mindlark.core.errors import MindlarkError
from mindlark.formats import read_recording
from mindlark.tasks.viewing import Plan, parse_plan, plan_text, series_pictures

ODD_NAME = "10 <b>é & #%.jpg"
COUNT_TONES = """
window.tones = 0;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function () { window.tones++; start.call(this); };
"""
STOP_AT_SECOND_PICTURE = """() => {
  let drawn = 0;
  const { drawImage } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.drawImage = function (...picture) {
    drawImage.apply(this, picture);
    if (++drawn === 2) window.requestAnimationFrame = () => {};
  };
}"""
PICTURE_IS_BLUE = """() => {
  const canvas = document.querySelector(".viewing-picture:not([hidden])");
  return canvas?.getContext("2d").getImageData(5, 5, 1, 1).data[2] > 200;
}"""


def draw(path, colour="red"):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGB", (64, 48), colour).save(path)


def test_a_viewing_with_a_reload_in_the_middle_of_a_series(app, page):
    pictures = app.data.root / "pictures"
    app.bench.speed = 10
    app.bench.connect("sim")
    page.add_init_script(COUNT_TONES)
    page.goto("/#/viewing")
    expect(page.get_by_role("heading", name="No pictures yet")).to_be_visible()
    draw(pictures / "<i>calm" / "2.png")
    draw(pictures / "<i>calm" / ODD_NAME, "blue")
    page.get_by_role("button", name="Create viewing.toml").click()
    expect(page.get_by_role("listitem").filter(has_text="<i>calm")).to_contain_text("2 pictures")
    plan = pictures / "viewing.toml"
    text = plan.read_text().replace("rest_s = 60", "rest_s = 2")
    plan.write_text(text.replace("picture_s = 5", "picture_s = 6").replace("180", "24"))

    page.get_by_role("button", name="Start recording").click()
    page.get_by_role("button", name="Go on").click()
    page.wait_for_function("() => window.tones === 1")
    page.evaluate(STOP_AT_SECOND_PICTURE)
    page.get_by_role("button", name="Go on").click()
    page.wait_for_function(PICTURE_IS_BLUE, polling=50)
    app.wait_for(lambda: app.bench.events.kept("viewing")["done"] == 3)
    page.reload()
    page.get_by_role("button", name="Resume").click()
    expect(page.get_by_role("heading", name="Viewing complete")).to_be_visible()

    path = app.data.files("recordings")[0]
    command = shlex.split(app.get(f"/api/viewing/command?recording={path.name}"))
    assert command[:4] == ["mindlark", "analyze", str(path), "-o"]
    recording = read_recording(path)
    markers = sorted(recording.markers, key=lambda marker: marker.time_s)
    blocks = [marker for marker in markers if marker.label in recording.events]
    shown = [marker for marker in markers if marker.label.startswith("picture/")]
    assert recording.task == "viewing"
    assert [block.label for block in blocks] == ["eyes open", "eyes closed", "<i>calm", "<i>calm"]
    assert [marker.label for marker in shown] == ["picture/2.png", f"picture/{ODD_NAME}"] * 2
    assert blocks[2].time_s == pytest.approx(shown[0].time_s)
    assert blocks[2].time_s + blocks[2].duration_s < blocks[3].time_s
    assert blocks[3].time_s + blocks[3].duration_s == pytest.approx(shown[-1].time_s + 6)


def test_a_damaged_picture_is_found_before_recording_and_its_replacement_is_taken(app, page):
    pictures = app.data.root / "pictures"
    for name in ("calm/1.png", "calm/2.jpg", "spare/1.png", "nested/inner/1.png"):
        draw(pictures / name)
    (pictures / "viewing.toml").write_text('order = ["eyes open", "calm"]\nrest_s = 2')
    whole = (pictures / "calm/2.jpg").read_bytes()
    (pictures / "calm/2.jpg").write_bytes(whole[:40])
    app.bench.speed = 10
    app.bench.connect("sim")
    page.goto("/#/viewing")
    expect(page.get_by_text("spare is not used: add it to the order")).to_be_visible()
    expect(page.get_by_text("nested is not used: it holds no JPEG")).to_be_visible()
    page.get_by_role("button", name="Start recording").click()
    expect(page.locator("#banner")).to_contain_text("Cannot show calm/2.jpg.")
    assert app.data.files("recordings") == []

    (pictures / "calm/2.jpg").write_bytes(whole)
    page.get_by_role("button", name="Start recording").click()
    expect(page.get_by_role("button", name="Go on")).to_be_visible()
    (pictures / "calm/2.jpg").write_bytes(whole[:40])
    page.get_by_role("button", name="Go on").click()
    expect(page.locator("#banner")).to_contain_text("under the same name")
    draw(pictures / "calm/2.jpg", "blue")
    page.get_by_role("button", name="Go on").click()
    page.wait_for_function(PICTURE_IS_BLUE, polling=50)
    expect(page.locator("#banner")).to_be_empty()


def test_only_raster_pictures_inside_the_data_folder_are_served(app, tmp_path):
    calm = app.data.root / "pictures" / "calm"
    good = [f"good.{suffix}" for suffix in ("png", "jpg", "webp", "gif", "bmp")]
    for name in good:
        draw(calm / name)
    draw(tmp_path / "outside" / "private.png")
    (calm / "link.png").symlink_to(tmp_path / "outside" / "private.png")
    (calm.parent / "linked").symlink_to(tmp_path / "outside")
    (calm / "vector.png").write_text("<svg/>")

    def status(path):
        return app.request("GET", f"/api/viewing/picture?{urlencode({'path': path})}").status

    assert {status(f"calm/{name}") for name in good} == {200}
    bad = ["calm/link.png", "linked/private.png", "calm/vector.png", "calm", "calm/missing.png"]
    bad += ["calm/../../../outside/private.png", str(tmp_path / "outside" / "private.png")]
    assert {status(path) for path in bad} == {400}


def test_a_missing_folder_starts_nothing_and_a_plan_is_never_overwritten(app):
    app.bench.connect("sim")
    app.post("/api/viewing/create-plan")
    (app.data.root / "pictures" / "viewing.toml").write_text('order = ["calm"]')
    with pytest.raises(app.Refused, match="exists already"):
        app.post("/api/viewing/create-plan")
    with pytest.raises(app.Refused, match="no such folder"):
        app.post("/api/viewing/start")
    assert app.data.files("recordings") == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"order = [calm]", "line 1"),
        (b"\xff\xfe", "not UTF-8"),
        (b"rest_s = 5", "order must list"),
        (b'order = ["a"]\nrest = 5', "no setting rest"),
        (b'order = ["a"]\nrest_s = nan', "rest_s is nan"),
        (b'order = ["a"]\nshuffle = "no"', "shuffle is 'no'"),
        (b'order = ["a"]\nseries_s = 1', "0 pictures"),
    ],
)
def test_a_bad_plan_is_explained(content, cause):
    with pytest.raises(MindlarkError, match=cause):
        parse_plan(content)


def test_a_written_plan_reads_back_and_shuffles_evenly():
    plan = Plan(["eyes open", 'say "é"'], shuffle=True)
    assert parse_plan(plan_text(plan).encode()) == plan
    shown = series_pictures(plan, ["a", "b", "c"], random.Random(1))
    assert [shown.count(name) for name in "abc"] == [12, 12, 12]
    assert shown != ["a", "b", "c"] * 12
    assert all(earlier != later for earlier, later in pairwise(shown))

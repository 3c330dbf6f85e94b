// Before a recording: the blocks that it will have, and where their pictures and order come from.

import { ApiError, get, post } from "../../lib/api.js";
import { button, el } from "../../lib/dom.js";
import { counted, duration } from "../../lib/wording.js";
import { allowSound, checkPictures, playTone } from "./stage.js";

const NAMES_LISTED = 3;

function blockItem({ name, duration_s, pictures, shown, left_out = [] }) {
  const details = [duration_s % 60 ? `${+duration_s.toFixed(1)} s` : duration(duration_s)];
  if (pictures > shown) details.push(`${shown} of ${pictures} pictures`);
  else if (pictures) details.push(counted(pictures, "picture"));
  if (pictures < shown) details.push(`repeated to make ${shown}`);
  if (left_out.length) {
    const names = left_out.slice(0, NAMES_LISTED).join(", ");
    details.push(`${counted(left_out.length, "file")} left out (${names})`);
  }
  return el("li", el("strong", name), " ", el("span.muted", details.join(" · ")));
}

function planCard({ blocks, why_unused, picture_s, shuffle }, start) {
  const total = duration(blocks.reduce((sum, block) => sum + block.duration_s, 0));
  const hasPictures = blocks.some((block) => block.pictures);
  const order = shuffle ? "in random order" : "in order of name";
  const testTone = () => {
    allowSound();
    playTone();
  };
  const label = hasPictures ? "Start recording" : "Record the rests only";
  async function checked() {
    allowSound();
    const now = await get("/api/viewing/plan"); // the folder may have changed
    const paths = [...new Set(now.blocks.flatMap((block) => block.paths ?? []))];
    await checkPictures(paths, (number) => {
      begin.textContent = `Checking picture ${number} of ${paths.length}`;
    });
    return {};
  }
  const begin = button(label, () => start(checked), "primary");
  return el(
    "section.card.stack",
    el("h2", `${counted(blocks.length, "block")}, ${total}`),
    el("ol.viewing-blocks", blocks.map(blockItem)),
    hasPictures && el("p.muted", `Pictures stay for ${picture_s} s each, ${order}.`),
    why_unused.map((why) => el("p.muted", why)),
    el(".actions", begin, button("Test the tone", testTone)),
  );
}

function problemCard(error) {
  return el(
    "section.card.stack",
    { role: "alert" },
    el("h2", "Not ready to record"),
    el("p.note.bad", error.message),
  );
}

function folderCard({ folder, has_plan }, isEmpty, refresh) {
  const create = async () => {
    await post("/api/viewing/create-plan");
    await refresh();
  };
  return el(
    "section.card.stack",
    el("h2", isEmpty ? "No pictures yet" : "Your pictures"),
    el("p", "Mindlark comes with none. Make a folder for each series, such as neutral, in:"),
    el("code.viewing-path", folder),
    el(
      "p",
      "Copy JPEG, PNG, WebP, GIF or BMP files into each. ",
      has_plan
        ? "Edit viewing.toml, beside the folders, to set the order and the times."
        : "To change the order or the times, create viewing.toml there and edit it.",
    ),
    el(
      ".actions",
      button("Look again", refresh),
      !has_plan && button("Create viewing.toml", create),
    ),
  );
}

export async function setupCards(start, refresh) {
  const places = await get("/api/viewing/places");
  try {
    const plan = await get("/api/viewing/plan");
    const isEmpty = !plan.unused.length && !plan.blocks.some((block) => block.pictures);
    return [planCard(plan, start), folderCard(places, isEmpty, refresh)];
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    return [problemCard(error), folderCard(places, false, refresh)];
  }
}

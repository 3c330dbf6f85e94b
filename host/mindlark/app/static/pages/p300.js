// Guess my card: `#/cards?step=calibrate`, `train` or `play`.

import { get } from "../lib/api.js";
import { button, el } from "../lib/dom.js";
import { state } from "../lib/events.js";
import { connectFirst } from "../lib/router.js";
import { stepLinks } from "../lib/training/task_steps.js";
import { calibrate } from "./p300/calibrate.js";
import { play } from "./p300/play.js";
import { train } from "./p300/train.js";

const ACCEPTED = "flashes-accepted";
const STEPS = {
  calibrate: { title: "Count cards", mount: calibrate, flashes: true },
  train: { title: "Learn", mount: train, flashes: false },
  play: { title: "Play", mount: play, flashes: true },
};

function flashWarning(accept) {
  return el(
    "section.card.stack.flash-warning",
    el("h2", "Warning: flashing images"),
    el(
      "p",
      "Cards flash about five times a second. Flashing images can cause seizures, even in ",
      "people who have never had one. Do not go on if you or anyone who can see this screen ",
      "has epilepsy or is sensitive to flashing light.",
    ),
    el("p", "Play in a lit room. If you feel dizzy or unwell, look away and press Space or Esc."),
    el(
      ".actions",
      button("I understand, go on", accept, "primary"),
      el("a.button", { href: "#/signal" }, "Leave"),
    ),
  );
}

export async function mount(root, page) {
  const [settings, allModels] = await Promise.all([
    get("/api/cards/settings"),
    get("/api/library/models"),
  ]);
  const models = allModels.filter(({ task }) => task === "p300");
  const asked = page.params.get("step");
  const usual = models.length ? "play" : "calibrate";
  const id = Object.hasOwn(STEPS, asked) ? asked : usual;
  const body = el(".stack");
  root.append(stepLinks("cards", STEPS, id), body);
  if (STEPS[id].flashes && !sessionStorage.getItem(ACCEPTED)) {
    await new Promise((accept) => body.append(flashWarning(accept)));
    sessionStorage.setItem(ACCEPTED, "yes");
    body.replaceChildren();
  }
  if (STEPS[id].flashes && !state("source")) body.append(connectFirst());
  else await STEPS[id].mount(body, page, { ...settings, models });
}

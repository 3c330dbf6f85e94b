// Guess my card: `#/cards?step=calibrate`, `train` or `play`.

import { get } from "../lib/api.js";
import { button, el, focusOn } from "../lib/dom.js";
import { chosenStep } from "../lib/training/task_steps.js";
import { calibrate } from "./p300/calibrate.js";
import { play } from "./p300/play.js";
import { train } from "./p300/train.js";

const ACCEPTED = "flashes-accepted";
const STEPS = {
  calibrate: { title: "Count cards", mount: warned(calibrate), needsSource: true },
  train: { title: "Learn", mount: train, needsSource: false, trains: true },
  play: { title: "Play", mount: warned(play), needsSource: true },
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

function warned(mount) {
  return async (root, page, settings) => {
    if (sessionStorage.getItem(ACCEPTED)) return mount(root, page, settings);
    const accept = () => {
      sessionStorage.setItem(ACCEPTED, "yes");
      page.remount().then(() => focusOn("h1"));
    };
    root.append(flashWarning(accept));
  };
}

export async function steps(page) {
  const [settings, allModels] = await Promise.all([
    get("/api/cards/settings"),
    get("/api/library/models"),
  ]);
  const models = allModels.filter(({ task }) => task === "p300");
  const usual = models.length ? "play" : "calibrate";
  return chosenStep(page, STEPS, usual, { ...settings, models });
}

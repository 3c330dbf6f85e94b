// Record cues for left, right and rest to train on.

import { get } from "../lib/api.js";
import { remembered } from "../lib/choices.js";
import { button, el, field } from "../lib/dom.js";
import { electrodeWarning, linkedWarning } from "../lib/electrode_warning.js";
import { sessionView } from "../lib/session_view.js";
import { askedFor } from "../lib/stage.js";
import { trainOffer } from "../lib/training/train_form.js";
import { counted, duration } from "../lib/wording.js";
import { cueShape, runArrows } from "./calibrate/stage.js";

function instructions({ cue_s, quiet_s }) {
  const step = (shape, title, text) =>
    el("li.card", {}, cueShape(shape), el("strong", {}, title), el("span.muted", {}, text));
  return el(
    "ul.cue-legend",
    {},
    step("left", "Left hand", `Imagine squeezing it, again and again, for ${cue_s} seconds.`),
    step("right", "Right hand", "Imagine the feel of the movement, and keep the hand still."),
    step("baseline", "Rest", `Do nothing, with your eyes open. One rest lasts ${quiet_s} seconds.`),
    step("rest", "Between cues", "Relax and watch the cross. Blink now if you need to."),
  );
}

function setup(settings, start) {
  const [min, max] = settings.limits;
  const count = el("input", { type: "number", min, max, step: 2, value: settings.trials });
  remembered("cues", count);
  const estimate = el("p.muted", { "aria-live": "polite" });
  const update = () => {
    const cues = count.valueAsNumber;
    const runs = counted(Math.ceil(cues / settings.run_trials), "run");
    const seconds = cues * (1 + 1 / settings.trials_per_rest) * settings.trial_s + settings.quiet_s;
    estimate.textContent =
      count.validity.valid && cues
        ? `About ${duration(seconds)} in ${runs}, rests included. More cues give a surer score.`
        : `Give an even number from ${min} to ${max}.`;
  };
  count.addEventListener("input", update);
  update();
  const begin = button(
    "Start calibration",
    () => start({ trials: count.valueAsNumber || 0 }),
    "primary",
  );
  return el(
    "section.card.stack.cue-setup",
    {},
    field("Cues", count),
    estimate,
    el("div.actions", {}, begin),
  );
}

function finishedCard({ done, trials, recording }, page) {
  const [saved, planned] = [askedFor(trials.slice(0, done)), askedFor(trials)];
  return el(
    "section.card.stack",
    { role: "status" },
    el("h2", {}, done === trials.length ? "Calibration complete" : "Calibration ended early"),
    el("p", {}, `${saved} of ${planned} cues are saved in ${recording}.`),
    trainOffer(page, "train", recording),
  );
}

export async function mount(root, page) {
  const settings = await get("/api/calibration/settings");
  const warning = electrodeWarning(page);
  const view = sessionView(page, "calibration", {
    idle: (session, start) =>
      el(".columns", session && finishedCard(session, page), setup(settings, start)),
    stage: (_, permit) => runArrows(root, "calibration", { warning, permit }),
  });
  root.append(
    el("p.lead", "Follow the arrows, so that Mindlark can tell left, right and rest apart."),
    linkedWarning(page),
    instructions(settings),
    view.element,
  );
}

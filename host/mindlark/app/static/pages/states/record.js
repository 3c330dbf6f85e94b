// Rounds of a baseline and four arrows.

import { remembered } from "../../lib/choices.js";
import { button, el, field } from "../../lib/dom.js";
import { electrodeWarning, linkedWarning } from "../../lib/electrode_warning.js";
import { sessionView } from "../../lib/session_view.js";
import { trainOffer } from "../../lib/training/train_form.js";
import { duration } from "../../lib/wording.js";
import { cueShape, runArrows } from "../calibrate/stage.js";

const TOPIC = "directions";
const LABELS = {
  rounds: "Rounds",
  baseline_s: "Baseline (s)",
  block_s: "Each arrow (s)",
  transition_s: "Transition (s)",
};

function legend() {
  const item = (shape, title, text) =>
    el("li.card", cueShape(shape), el("strong", title), el("span.muted", text));
  return el(
    "ul.cue-legend",
    item(
      "baseline",
      "Baseline",
      "Sit still with your eyes on the ring, and think of no direction.",
    ),
    item(
      "up",
      "An arrow",
      "Hold one thought or gesture for it, the same each time: say, a hand for each side, both hands for up and the feet for down.",
    ),
    item("rest", "Transition", "Relax, blink and swallow. This part is left out."),
  );
}

function setup({ defaults, limits, arrows, scored_rounds }, start) {
  const inputs = Object.keys(LABELS).map((name) => {
    const [min, max] = limits[name];
    const input = el("input", { type: "number", name, min, max, required: true });
    input.value = defaults[name];
    return remembered(`directions/${name}`, input);
  });
  const chosen = () => Object.fromEntries(inputs.map((input) => [input.name, Number(input.value)]));
  const advice = () => {
    const wrong = inputs.find((input) => !input.validity.valid);
    if (wrong)
      return `${LABELS[wrong.name]}: give a whole number from ${wrong.min} to ${wrong.max}.`;
    const { rounds, baseline_s, block_s, transition_s } = chosen();
    const length = duration(rounds * (baseline_s + arrows.length * (block_s + transition_s)));
    return rounds < scored_rounds
      ? `About ${length}. One round gives a model but no score: slow drift alone tells single blocks apart.`
      : `About ${length}, with a break after each round. More rounds give a surer score.`;
  };
  const estimate = el("p.muted", { "aria-live": "polite" }, advice());
  const oninput = () => {
    estimate.textContent = advice();
  };
  return el(
    "section.card.stack",
    el(
      ".directions-timing",
      { oninput },
      inputs.map((input) => field(LABELS[input.name], input)),
    ),
    estimate,
    el(
      ".actions",
      button("Start recording", () => start(chosen()), "primary"),
    ),
  );
}

function finishedCard({ done, trials, recording }, page, { arrows }) {
  return el(
    "section.card.stack",
    { role: "status" },
    el("h2", done === trials.length ? "Recording complete" : "Recording ended early"),
    el("p", `${done} of ${trials.length} blocks are saved in ${recording}.`),
    done > arrows.length
      ? trainOffer(page, "directions?step=train", recording)
      : el("p.muted", "Training on every direction needs a whole round."),
  );
}

export function record(root, page, settings) {
  const warning = electrodeWarning(page);
  const view = sessionView(page, TOPIC, {
    noun: "blocks",
    idle: (session, start) =>
      el(".columns", session && finishedCard(session, page, settings), setup(settings, start)),
    stage: (_, permit) => runArrows(root, TOPIC, { warning, permit, noun: "blocks" }),
  });
  root.append(
    el("p.lead", "Each round is a baseline, then the four arrows in random order."),
    linkedWarning(page),
    legend(),
    view.element,
  );
}

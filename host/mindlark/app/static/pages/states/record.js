// Rounds of a baseline and four arrows.

import { post } from "../../lib/api.js";
import { button, el, field } from "../../lib/dom.js";
import { state } from "../../lib/events.js";
import { electrodeWarning, pausedCard } from "../../lib/session_cards.js";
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
    return el("input", { type: "number", name, min, max, required: true, value: defaults[name] });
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
  const train = () => page.go("directions", { step: "train", file: recording });
  return el(
    "section.card.stack",
    { role: "status" },
    el("h2", done === trials.length ? "Recording complete" : "Recording ended early"),
    el("p", `${done} of ${trials.length} blocks are saved in ${recording}.`),
    done > arrows.length
      ? el(".actions", button("Train on this recording", train, "primary"))
      : el("p.muted", "Training on every direction needs a whole round."),
  );
}

export function record(root, page, settings) {
  const warning = electrodeWarning(page);
  const body = el(".columns");
  let presenting = false;

  async function present() {
    presenting = true;
    try {
      await runArrows(root, TOPIC, { warning, leaving: page.signal, noun: "blocks" });
    } finally {
      presenting = false;
      render(state(TOPIC));
    }
  }

  async function start(timing) {
    await post(`/api/${TOPIC}/start`, timing);
    await present();
  }

  function render(session) {
    if (presenting) return;
    const cards =
      session && session.phase !== "finished"
        ? [pausedCard(TOPIC, session, present, { noun: "blocks" })]
        : [session && finishedCard(session, page, settings), setup(settings, start)];
    body.replaceChildren(...cards.filter(Boolean));
    if (session) body.querySelector(".primary").focus();
  }

  root.append(
    el("p.lead", "Each round is a baseline, then the four arrows in random order."),
    electrodeWarning(page, el("a", { href: "#/signal" }, "Check the electrodes")),
    legend(),
    body,
  );
  render(null);
  page.on(TOPIC, render);
}

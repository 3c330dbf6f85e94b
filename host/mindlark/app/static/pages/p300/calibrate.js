// Runs of flashing cards, in each of which the person counts one.

import { remembered } from "../../lib/choices.js";
import { button, el, field } from "../../lib/dom.js";
import { electrodeWarning, linkedWarning } from "../../lib/electrode_warning.js";
import { sessionView } from "../../lib/session_view.js";
import { runOnStage } from "../../lib/stage.js";
import { trainOffer } from "../../lib/training/train_form.js";
import { cardFace, flashingCard } from "./face.js";

const TOPIC = "cards-calibration";
const TOP_UP_RUNS = 2;

function setup({ runs, run_flashes, deck, size, models }, start) {
  const option = (count, text) =>
    el("option", { value: count }, `${text}: ${count} runs, ${count * run_flashes} flashes`);
  const length = el(
    "select",
    option(runs, "Full"),
    option(TOP_UP_RUNS, "Top-up"),
    option(2 * runs, "Long"),
  );
  return el(
    "section.card.stack",
    el(".card-row", deck.slice(0, size).map(cardFace)),
    el(
      "p",
      "Each run names one card. Watch the centre of the screen, keep still, and count that card ",
      "silently each time it appears. Blink between runs.",
    ),
    field(
      "Length",
      remembered("cards/runs", length),
      "A top-up is enough when you train it together with an earlier day.",
    ),
    el(
      ".actions",
      button("Start calibration", () => start({ runs: Number(length.value) }), "primary"),
      models.length > 0 &&
        el("a.button", { href: "#/cards?step=play" }, "Play with an earlier model"),
    ),
  );
}

function nextTarget({ trials, done }) {
  const { target, run } = trials[Math.min(done, trials.length - 1)];
  const hasRunEnded = done > 0 && trials[done - 1].run !== run;
  const seen = trials.filter((trial) => trial.run === run - 1 && trial.label === "target");
  return el(
    ".card-and-text",
    cardFace(target),
    el(
      ".stack",
      el("h2.headline", `Count the ${target}`),
      hasRunEnded &&
        el("p.muted", `In the last run, the ${seen[0].target} came ${seen.length} times.`),
    ),
  );
}

function finishedCard({ done, trials, recording }, page) {
  return el(
    "section.card.stack",
    { role: "status" },
    el("h2", done === trials.length ? "Calibration complete" : "Calibration ended early"),
    el("p", `${done} of ${trials.length} flashes are saved in ${recording}.`),
    trainOffer(page, "cards?step=train", recording),
  );
}

export function calibrate(root, page, settings) {
  const warning = electrodeWarning(page);
  const view = sessionView(page, TOPIC, {
    noun: "flashes",
    waits: true,
    flashes: true,
    idle: (session, start) => [session && finishedCard(session, page), setup(settings, start)],
    paused: (session) => ({ extra: nextTarget(session), go: "Show the cards" }),
    stage(_, permit) {
      const card = flashingCard();
      const draw = (trial) => card.show(trial?.shows);
      return runOnStage(root, TOPIC, { centre: card.node, warning, permit, noun: "flashes", draw });
    },
  });
  root.append(linkedWarning(page), el(".cards-narrow", view.element));
}

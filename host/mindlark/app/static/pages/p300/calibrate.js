// Runs of flashing cards, in each of which the person counts one.

import { post } from "../../lib/api.js";
import { button, el, field } from "../../lib/dom.js";
import { state } from "../../lib/events.js";
import { electrodeWarning, pausedCard } from "../../lib/session_cards.js";
import { runOnStage } from "../../lib/stage.js";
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
    field("Length", length, "A top-up is enough when you train it together with an earlier day."),
    el(
      ".actions",
      button("Start calibration", () => start(Number(length.value)), "primary"),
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
  const train = () => page.go("cards", { step: "train", file: recording });
  return el(
    "section.card.stack",
    { role: "status" },
    el("h2", done === trials.length ? "Calibration complete" : "Calibration ended early"),
    el("p", `${done} of ${trials.length} flashes are saved in ${recording}.`),
    done > 0 && el(".actions", button("Train on this recording", train, "primary")),
  );
}

export function calibrate(root, page, settings) {
  const warning = electrodeWarning(page);
  const body = el(".stack.cards-narrow");
  let presenting = false;

  async function present() {
    const card = flashingCard();
    const draw = (trial) => card.show(trial?.shows);
    presenting = true;
    try {
      await runOnStage(root, TOPIC, {
        centre: card.node,
        warning,
        leaving: page.signal,
        noun: "flashes",
        draw,
      });
    } finally {
      presenting = false;
      render(state(TOPIC));
    }
  }

  function render(session) {
    if (presenting) return;
    const start = (runs) => post(`/api/${TOPIC}/start`, { runs });
    const parts =
      session && session.phase !== "finished"
        ? [
            pausedCard(TOPIC, session, present, {
              noun: "flashes",
              extra: nextTarget(session),
              go: "Show the cards",
            }),
          ]
        : [session && finishedCard(session, page), setup(settings, start)];
    body.replaceChildren(...parts.filter(Boolean));
    if (session) body.querySelector(".primary").focus();
  }

  root.append(electrodeWarning(page, el("a", { href: "#/signal" }, "Check the electrodes")), body);
  render(null);
  page.on(TOPIC, render);
}

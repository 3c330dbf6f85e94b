// The half-minute check: does clenching work for this person?

import { checkResult } from "../../lib/check_result.js";
import { button, el } from "../../lib/dom.js";
import { isOfThisSource, sessionView } from "../../lib/session_view.js";
import { askedFor, runOnStage } from "../../lib/stage.js";

const [TOPIC, NOUN] = ["clench-check", "clenches"];
const WORDS = { clench: "Clench", rest: "Stay relaxed, and blink as usual" };

function resultCard(session) {
  const { trials, done } = session;
  return checkResult(TOPIC, session, {
    title: "Clenching",
    tries: `${askedFor(trials)} clenches`,
    about: "The delay runs from the cue, so it includes your own reaction.",
    toTry: ({ false_per_minute }) => [
      false_per_minute > 2 && "In free use, lower the sensitivity, or bind a double clench.",
      "Bite on your back teeth, firmly but without pain, and let your jaw hang loose in between.",
      "On the Signal page, get a good verdict for most electrodes. A noisy one hides the muscle.",
      ["If your clench is weak, ", el("a", { href: "#/clench-tune" }, "tune"), " the level to it."],
    ],
    unscored: done < trials.length && "The check was cut short. Do it again, to its end.",
    next: "#/clench",
  });
}

function startCard(start, isAgain) {
  return el(
    "section.card.stack",
    el("h2", "Half a minute, six clenches"),
    el(
      "p",
      "Keep still, with your teeth apart. Whenever the word Clench appears, bite once on your " +
        "back teeth and let go. It need not be hard. Stop if your jaw or teeth hurt.",
    ),
    el(
      ".actions",
      isAgain ? button("Check again", start) : button("Start the check", start, "primary"),
      !isAgain && el("a", { href: "#/clench" }, "Skip to free use"),
    ),
  );
}

export function mount(root, page) {
  const view = sessionView(page, TOPIC, {
    noun: NOUN,
    idle(session, start) {
      const isAgain = isOfThisSource(session);
      return [isAgain && resultCard(session), startCard(() => start(), isAgain)];
    },
    stage(_, permit) {
      const word = el("p.clench-cue", { "aria-live": "assertive" });
      const draw = (trial) => {
        word.textContent = WORDS[trial?.label] ?? "Relax";
        word.classList.toggle("now", trial?.label === "clench");
      };
      return runOnStage(root, TOPIC, { centre: word, warning: null, permit, noun: NOUN, draw });
    },
  });
  root.append(
    el("p.lead", "Find out whether a jaw clench works as your switch. It reads muscle, not brain."),
    view.element,
  );
}

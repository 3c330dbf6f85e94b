// A round in progress: the score, the field, one line of advice and the two buttons.

import { orderedPost, post } from "../../lib/api.js";
import { showError } from "../../lib/banner.js";
import { hostSeconds } from "../../lib/clock.js";
import { button, el } from "../../lib/dom.js";
import { watchSignal } from "../../lib/stopping.js";
import { catchField, catchTally } from "./field.js";
import { watchKeys } from "./keys.js";
import { steererName } from "./report.js";

const REPEAT_MS = 1000; // the host lets go of a key that it stops hearing about
const WAITS = {
  stalled: "Waiting: no signal is arriving. Check the headset's power and link.",
  server: "Waiting: Mindlark is not answering.",
};
const KEY_ADVICE = {
  left: "◀ Hold left",
  right: "Hold right ▶",
  both: "A heavy box: hold both until it lands",
  none: "Let go and rest",
};

function advice(round) {
  if (round.now_s < round.start_s) return `Get ready: ${Math.ceil(round.start_s - round.now_s)}`;
  if (round.keys) return KEY_ADVICE[round.advice];
  if (round.abstaining) return `Holding still: ${round.abstaining}`;
  const moving = round.advice === "left" || round.advice === "right";
  if (!round.simulated) return moving ? `Imagine your ${round.advice} hand` : "Rest";
  return `The simulated person ${moving ? `imagines the ${round.advice} hand` : "rests"}`;
}

function keyButtons(signal) {
  const key = (text) =>
    el("button", { type: "button", tabindex: -1, "aria-pressed": "false" }, text);
  const buttons = { left: key("◀ Left"), right: key("Right ▶") };
  let held = "none";
  const postInOrder = orderedPost(); // so that a release never overtakes its press
  function send(state, timeStampMs) {
    held = state;
    const news = { state, at_s: hostSeconds(timeStampMs) };
    postInOrder("/api/catch/keys", news).catch(showError);
  }
  send("none"); // a reload may have swallowed a release
  watchKeys(buttons, send, signal);
  const timer = setInterval(() => held !== "none" && send(held), REPEAT_MS);
  signal.addEventListener("abort", () => clearInterval(timer));
  return el("div.catch-keys", {}, buttons.left, buttons.right);
}

export function catchPlay(round, page) {
  const leaving = new AbortController();
  const field = catchField(round, AbortSignal.any([leaving.signal, page.signal]));
  const [score, tally] = [el("strong", { role: "status" }), el("div", {})];
  const hint = el("p.catch-hint", { "aria-live": "polite" });
  const who = round.keys ? "Keys, recording" : steererName(round.model);
  const node = el(
    "section.catch-play",
    { tabindex: -1, "aria-label": "Catch" },
    el(
      "div.catch-top",
      {},
      score,
      el("span.muted", {}, who, round.simulated && " · simulated person"),
      button("Stop", () => post("/api/catch/stop")),
    ),
    tally,
    field.node,
    hint,
    round.keys && keyButtons(leaving.signal),
  );

  watchSignal(leaving.signal, (trouble) => {
    if (trouble) hint.textContent = WAITS[trouble];
  });
  let landed = -1;
  function update(report) {
    field.update(report);
    hint.dataset.advice = report.advice;
    if (hint.textContent !== advice(report)) hint.textContent = advice(report);
    if (report.caught.length === landed) return;
    landed = report.caught.length;
    score.textContent = `${report.caught.filter(Boolean).length} caught`;
    tally.replaceChildren(catchTally(report.caught, report.boxes.length));
  }
  return { node, seed: round.seed, update, leave: () => leaving.abort() };
}

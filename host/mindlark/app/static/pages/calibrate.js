// Record cues for left, right and rest to train on.

import { get, post } from "../lib/api.js";
import { button, el, field } from "../lib/dom.js";
import { state } from "../lib/events.js";
import { electrodeWarning, pausedCard } from "../lib/session_cards.js";
import { askedFor } from "../lib/stage.js";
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
  const begin = button("Start calibration", () => start(count.valueAsNumber || 0), "primary");
  return el(
    "section.card.stack.cue-setup",
    {},
    field("Cues", count),
    estimate,
    el("div.actions", {}, begin),
  );
}

function finishedCard({ done, trials, recording }, page, fewest) {
  const train = () => page.go("train", { file: recording });
  const [saved, planned] = [askedFor(trials.slice(0, done)), askedFor(trials)];
  return el(
    "section.card.stack",
    { role: "status" },
    el("h2", {}, done === trials.length ? "Calibration complete" : "Calibration ended early"),
    el("p", {}, `${saved} of ${planned} cues are saved in ${recording}.`),
    saved < fewest
      ? el("p.muted", {}, `Training needs at least ${fewest}.`)
      : el("div.actions", {}, button("Train on this recording", train, "primary")),
  );
}

export async function mount(root, page) {
  const settings = await get("/api/calibration/settings");
  const stageWarning = electrodeWarning(page);
  const body = el("div.stack", {});
  let presenting = false;

  async function present() {
    presenting = true;
    try {
      await runArrows(root, "calibration", { warning: stageWarning, leaving: page.signal });
    } finally {
      presenting = false;
      render(state("calibration"));
    }
  }

  async function start(trials) {
    await post("/api/calibration/start", { trials });
    await present();
  }

  function render(session) {
    if (presenting) return;
    const open = session && session.phase !== "finished";
    const cards = open
      ? [pausedCard("calibration", session, present)]
      : [session && finishedCard(session, page, settings.limits[0]), setup(settings, start)];
    body.replaceChildren(el("div.columns", {}, cards));
    if (session) body.querySelector(".primary").focus();
  }

  root.append(
    el(
      "div.stack",
      {},
      el("p.lead", {}, "Follow the arrows, so that Mindlark can tell left, right and rest apart."),
      electrodeWarning(page, el("a", { href: "#/signal" }, "Check the electrodes")),
      instructions(settings),
      body,
    ),
  );
  render(null);
  page.on("calibration", render);
}

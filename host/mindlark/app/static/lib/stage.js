// A full-screen stage for cues: one thing at its centre, and a quiet footer.

import { presentRun, secondsLeft } from "./cued_run.js";
import { el } from "./dom.js";
import { aborted } from "./stopping.js";
import { duration } from "./wording.js";

/** Cues to do nothing, which a calibration adds to those that were asked for. */
export const RESTS = ["rest", "quiet"];

export const askedFor = (trials) => trials.filter(({ label }) => !RESTS.includes(label)).length;

export function progressText(session, done, noun = "cues") {
  const { trials } = session;
  const run = trials[Math.min(done, trials.length - 1)].run + 1;
  const left = duration(secondsLeft(session, done));
  const count = `${askedFor(trials.slice(0, done))} of ${askedFor(trials)}`;
  return `${count} ${noun} · run ${run} of ${trials.at(-1).run + 1} · ${left} left`;
}

/**
 * Cover the page while `show(stage, signal)` runs, and no longer than the `permit` of stopping.js
 * holds.
 */
export async function onStage(root, { centre, footer, status, exit, permit }, show) {
  const { signal } = permit;
  if (signal.aborted) return;
  const leave = () => permit.abort("user");
  const exitButton = el("button", { onclick: leave, autofocus: true }, exit, el("kbd", "Space"));
  const stage = el(
    "dialog.cue-stage",
    { "aria-label": "Cues", onclose: leave },
    el(".cue-centre", centre),
    el("footer", footer, el("div", status, exitButton)),
  );
  root.append(stage);
  stage.showModal();
  signal.addEventListener("abort", () => stage.remove());
  try {
    await Promise.race([show(stage, signal), aborted(signal)]);
  } finally {
    stage.remove();
  }
}

/**
 * Present the next run of the session `topic`. `draw(trial, stage)` gets null between cues.
 * `onOpen(signal)` gets the permit's signal, once the stage is up.
 */
export function runOnStage(
  root,
  topic,
  { centre, warning, permit, noun = "cues", draw, request = {}, onOpen = null },
) {
  const bar = el("progress", { "aria-label": "Cues done", value: 0 });
  const status = el("span.muted");
  const parts = { centre, footer: [warning, bar], status, exit: "Pause ", permit };
  return onStage(root, parts, (stage, signal) => {
    onOpen?.(signal);
    return presentRun(topic, {
      signal,
      request,
      drawCue: (trial) => draw(trial, stage),
      drawRest(session, done) {
        draw(null, stage);
        bar.value = done / session.trials.length;
        // Text that changed with every quick cue would draw the eyes.
        const isQuick = session.trials[0].cue_s < 1;
        if (!isQuick || !status.textContent) status.textContent = progressText(session, done, noun);
      },
    });
  });
}

// One game on the stage: cards at the centre, and the posterior as faint bars at the foot.

import { post } from "../../lib/api.js";
import { hostSeconds } from "../../lib/clock.js";
import { presentCues } from "../../lib/cue_presenter.js";
import { el } from "../../lib/dom.js";
import { on, state } from "../../lib/events.js";
import { onStage } from "../../lib/stage.js";
import { flashingCard } from "./face.js";

const LAST_EVIDENCE_MS = 4000;

async function flash({ game, flashes, flash_s, lead_in_s }, card, signal) {
  const toMs = (seconds) => (seconds * 1000) / (state("source")?.speed ?? 1);
  const blank = (durationMs) => ({ draw: () => card.show(null), durationMs });
  // One report at a time, so that they arrive in order.
  let reports = Promise.resolve();
  const steps = flashes.flatMap(([name, gap_s]) => [
    {
      draw: () => card.show(name),
      durationMs: toMs(flash_s),
      onShown(ms) {
        const shown = { game, card: name, at_s: hostSeconds(ms) };
        reports = reports.then(() => post("/api/cards/shown", shown));
      },
    },
    blank(toMs(gap_s - flash_s)),
  ]);
  const cues = presentCues([blank(toMs(lead_in_s)), ...steps, blank(LAST_EVIDENCE_MS)], signal);
  // A hidden tab gets no frames, so the cues would not notice the abort.
  const aborted = new Promise((resolve) => signal.addEventListener("abort", () => resolve(false)));
  const ranOut = await Promise.race([cues, aborted]);
  await reports.finally(() => post("/api/cards/stop", { game, ran_out: ranOut }));
}

/** Resolves when the game that `plan` describes is over or stopped. */
export async function playOnStage(root, plan, deck, leaving) {
  const card = flashingCard();
  // The bars have no names, so there is nothing to read and no hint of which card leads.
  const bars = deck.map(() => el("i"));
  const footer = el("p.posterior", { "aria-hidden": true }, bars);
  const status = el("span.muted", "Count your card.");
  const over = new AbortController();
  const off = on("cards", (now) => {
    if (now?.game !== plan.game) return;
    if (now.phase !== "playing") return over.abort();
    const shares = Object.values(now.probabilities).sort((a, b) => b - a);
    for (const [index, bar] of bars.entries()) bar.style.setProperty("--share", shares[index]);
  });
  const stopIfHidden = () => document.hidden && over.abort();
  document.addEventListener("visibilitychange", stopIfHidden, { signal: over.signal });
  const parts = {
    centre: card.node,
    footer,
    status,
    exit: "Stop ",
    leaving: AbortSignal.any([leaving, over.signal]),
  };
  try {
    await onStage(root, parts, (_, signal) => flash(plan, card, signal));
  } finally {
    off();
    over.abort();
  }
}

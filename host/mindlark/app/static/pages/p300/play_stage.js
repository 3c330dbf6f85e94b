// One game on the stage: cards at the centre, and the posterior as faint bars at the foot.

import { orderedPost, post } from "../../lib/api.js";
import { hostSeconds } from "../../lib/clock.js";
import { presentCues } from "../../lib/cue_presenter.js";
import { el } from "../../lib/dom.js";
import { on, state } from "../../lib/events.js";
import { onStage } from "../../lib/stage.js";
import { aborted } from "../../lib/stopping.js";
import { flashingCard } from "./face.js";

const LAST_EVIDENCE_MS = 4000;

async function flash({ game, flashes, flash_s, lead_in_s }, card, permit) {
  const { signal } = permit;
  const toMs = (seconds) => (seconds * 1000) / (state("source")?.speed ?? 1);
  const blank = (durationMs) => ({ draw: () => card.show(null), durationMs });
  const send = orderedPost();
  const steps = flashes.flatMap(([name, gap_s]) => [
    {
      draw: () => card.show(name),
      durationMs: toMs(flash_s),
      onShown(ms) {
        const shown = { game, card: name, at_s: hostSeconds(ms) };
        send("/api/cards/shown", shown).catch(() => permit.abort("server"));
      },
    },
    blank(toMs(gap_s - flash_s)),
  ]);
  const cues = presentCues([blank(toMs(lead_in_s)), ...steps, blank(LAST_EVIDENCE_MS)], signal);
  // A hidden tab gets no frames, so the cues would not notice the abort.
  if (!(await Promise.race([cues, aborted(signal)]))) return;
  await send("/api/cards/stop", { game, ran_out: true });
}

/** Resolves when the game that `plan` describes is over or stopped. */
export async function playOnStage(root, plan, deck, permit) {
  const card = flashingCard();
  // The bars have no names, so there is nothing to read and no hint of which card leads.
  const bars = deck.map(() => el("i"));
  const footer = el("p.posterior", { "aria-hidden": true }, bars);
  const status = el("span.muted", "Count your card.");
  let hasBegun = false;
  const off = on("cards", (now) => {
    // Another game may replace this one before its end is told.
    if (now?.game !== plan.game) return hasBegun && permit.abort("decoder");
    hasBegun = true;
    if (now.phase !== "playing") return permit.abort(now.phase === "over" ? "ended" : "decoder");
    const shares = Object.values(now.probabilities).sort((a, b) => b - a);
    for (const [index, bar] of bars.entries()) bar.style.setProperty("--share", shares[index]);
  });
  // If this is lost, other pages offer to stop the decoder.
  const stop = () => post("/api/cards/stop", { game: plan.game }, { keepalive: true });
  aborted(permit.signal).then(() => stop().catch(() => {}));
  const parts = { centre: card.node, footer, status, exit: "Stop ", permit };
  await onStage(root, parts, () => flash(plan, card, permit)).finally(off);
}

// Follows the decisions of a page's own decoder, and says why there are none.

import { ownDecoder } from "./running.js";

const SILENCE_MS = 1000; // as on the receiver

/**
 * `onDecoder(decoder)` gets the page's decoder, or null. `onDecision` gets each of its decisions,
 * and `onSilence(text)` why none is coming.
 */
export function followDecisions(page, { onDecoder, onDecision, onSilence }) {
  let timer;
  const silent = (text) => {
    clearTimeout(timer);
    onSilence(text);
  };
  page.on("decoder", () => {
    clearTimeout(timer);
    onDecoder(ownDecoder(page.id));
  });
  page.on("decision", (decision) => {
    if (!ownDecoder(page.id)) return;
    onDecision(decision);
    clearTimeout(timer);
    timer = setTimeout(silent, SILENCE_MS, "No decisions: the signal has stopped.");
  });
  page.on("online", (isOnline) => isOnline || silent("Not decoding."));
  page.onLeave(() => clearTimeout(timer));
}

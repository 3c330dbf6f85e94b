// Everything that stops a stage or a flicker, and the words for why it stopped.

import { note } from "./dom.js";
import { on, state } from "./events.js";

const STOPS = {
  hidden: "Stopped, because this tab was hidden.",
  decoder: "Stopped, because the decoder stopped.",
  stalled: "Stopped, because no signal is arriving. Check the headset's power and link.",
  server: "Stopped, because Mindlark is not running, or not answering. Look at its terminal.",
};
const MENDED = "Stopped, because the signal was lost for a while. It is back.";
const permits = new Set();

/** Whether this tab is the one that shows what is running. */
export const isPresenting = () => permits.size > 0;

export const aborted = (signal) =>
  new Promise((resolve) =>
    signal.aborted ? resolve(null) : signal.addEventListener("abort", () => resolve(null)),
  );

/** Until `signal` aborts, `tell` hears "stalled" or "server" of a trouble, and null of EEG. */
export function watchSignal(signal, tell) {
  if (signal.aborted) return;
  // The server repeats the link's time while the source stalls, and says nothing while it hangs.
  let [timer, heardS, isRepeated, isOverdue] = [0, undefined, false, false];
  const report = () => {
    isOverdue = true;
    tell(isRepeated && state("online") ? "stalled" : "server");
  };
  const hear = (link) => {
    isRepeated = (link?.time_s ?? null) === heardS;
    if (isRepeated) return isOverdue && report();
    [heardS, isOverdue] = [link?.time_s ?? null, false];
    clearTimeout(timer);
    if (state("source")) timer = setTimeout(report, 1000 * state("source").silence_s);
    tell(null);
  };
  const offs = [on("link", hear), on("online", (isOnline) => isOnline || report())];
  aborted(signal).then(() => {
    clearTimeout(timer);
    for (const off of offs) off();
  });
}

/**
 * A controller that aborts when what this page shows must stop. Its reason is "user", "page"
 * (which was closed or reloaded), or one of `STOPS`.
 */
export function permitStimuli(page) {
  const permit = new AbortController();
  const { signal } = permit;
  permits.add(permit);
  signal.addEventListener("abort", () => permits.delete(permit));
  const stop = (reason) => reason && permit.abort(reason);
  const stopIfHidden = () => document.hidden && stop("hidden");
  const always = { signal, capture: true };
  addEventListener("keydown", ({ key }) => key === "Escape" && stop("user"), always);
  addEventListener("pagehide", () => stop("page"), always);
  document.addEventListener("visibilitychange", stopIfHidden, always);
  page.signal.addEventListener("abort", () => stop("user"), { signal });
  if (page.signal.aborted) stop("user");
  stopIfHidden();
  watchSignal(signal, stop);
  return permit;
}

/** `say(reason)` takes a permit's. The note follows a trouble until it has passed. */
export function stopNote(page) {
  const { node, say } = note();
  let isTroubled = false;
  watchSignal(page.signal, (trouble) => isTroubled && say(STOPS[trouble] ?? MENDED));
  return {
    node,
    say(reason) {
      isTroubled = reason === "stalled" || reason === "server";
      say(STOPS[reason] ?? "");
    },
  };
}

// Everything that stops a stage or a flicker, and the words for why it stopped.

import { note } from "./dom.js";
import { on, state } from "./events.js";

const STOPS = {
  hidden: "Stopped, because this tab was hidden.",
  decoder: "Stopped, because the decoder stopped.",
  stalled: "Stopped, because no signal is arriving. Check the headset's power and link.",
  server: "Stopped, because Mindlark is not running, or not answering. Look at its terminal.",
};
const MENDED = {
  stalled: "Stopped, because the signal was lost for a while. It is back.",
  server: "Stopped, because Mindlark did not answer for a while. It is back.",
};
const otherTabs = new BroadcastChannel("stop");
const permits = new Set();

/** Whether this tab is the one that shows what is running. */
export const isPresenting = () => permits.size > 0;

/** Esc reaches every tab, and a double click or a held key starts nothing. */
export function guardAgainstSlips() {
  const onkeydown = (event) => {
    if (event.key === "Escape") otherTabs.postMessage(null);
    if (event.repeat && event.key === "Enter" && event.target.closest("button")) {
      event.preventDefault();
    }
  };
  const onclick = (event) => {
    const isStart = event.target.closest("button.primary") && !isPresenting();
    if (isStart && event.detail > 1) event.stopPropagation();
  };
  addEventListener("keydown", onkeydown, { capture: true });
  addEventListener("click", onclick, { capture: true });
}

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

/** Space calls `leave` wherever the focus is. Held down, it must not press what is shown next. */
function leaveOnSpace(leave, signal) {
  const isSpace = ({ key, code }) => key === " " || code === "Space";
  const onkeydown = (event) => {
    if (!isSpace(event)) return;
    event.preventDefault();
    const held = new AbortController();
    const swallow = (next) => {
      if (isSpace(next) && (next.repeat || next.type === "keyup")) next.preventDefault();
      if (!next.repeat) held.abort();
    };
    for (const type of ["keydown", "keyup"]) {
      addEventListener(type, swallow, { signal: held.signal, capture: true });
    }
    leave();
  };
  addEventListener("keydown", onkeydown, { signal, capture: true });
}

/**
 * A controller that aborts when what this page shows must stop. Its reason is "user", "page"
 * (which was closed or reloaded), or one of `STOPS`. Space stops it too, unless it `hasActions`,
 * which may press that.
 */
export function permitStimuli(page, hasActions = false) {
  const permit = new AbortController();
  const { signal } = permit;
  permits.add(permit);
  signal.addEventListener("abort", () => permits.delete(permit));
  const stop = (reason) => reason && permit.abort(reason);
  const stopIfHidden = () => document.hidden && stop("hidden");
  const always = { signal, capture: true };
  addEventListener("keydown", ({ key }) => key === "Escape" && stop("user"), always);
  otherTabs.addEventListener("message", () => stop("user"), { signal });
  if (!hasActions) leaveOnSpace(() => stop("user"), signal);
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
  let cause = null;
  watchSignal(page.signal, (trouble) => {
    if (!cause) return;
    cause = trouble ?? cause;
    say(trouble ? STOPS[cause] : MENDED[cause]);
  });
  return {
    node,
    say(reason) {
      cause = Object.hasOwn(MENDED, reason) ? reason : null;
      say(STOPS[reason] ?? "");
    },
  };
}

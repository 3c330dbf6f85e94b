// The agreement to flicker, and everything that stops the flicker.

import { ApiError } from "../../lib/api.js";
import { button, el } from "../../lib/dom.js";
import { on, state } from "../../lib/events.js";

let hasAgreed = false; // never stored, so a reload asks again

/** For each request that leads to flicker. */
export const agreement = () => ({ flicker_agreed: hasAgreed });

/** The warning, until the user agrees to it. `onAnswer(hasAgreed)` is called now and then too. */
export function warningCard(warning, onAnswer) {
  const agree = () => {
    hasAgreed = true;
    card.hidden = true;
    onAnswer(true);
  };
  const card = el(
    "section.note.warn.stack.flicker-warning",
    { hidden: hasAgreed },
    el("h2", "Before anything flickers"),
    el("p", warning),
    el(
      ".actions",
      button("I have read this, and agree to flicker", agree),
      el("a.instead", { href: "#/calibrate" }, "Imagine instead, with no flicker"),
    ),
  );
  onAnswer(hasAgreed);
  return card;
}

export const escapeHint = () =>
  el("span", el("kbd", "Esc"), " stops the flicker. Stop if you feel unwell.");

/** A controller that aborts when flicker must stop, with a sentence as its reason if it needs one. */
export function permitFlicker(page, silenceS) {
  if (!hasAgreed) throw new ApiError("Nothing flickers until you agree.", "Read the warning.");
  const permit = new AbortController();
  const { signal } = permit;
  const stop = (reason = "") => permit.abort(reason);
  const stopIfHidden = () => document.hidden && stop("Stopped, because this tab was hidden.");
  addEventListener("keydown", ({ key }) => key === "Escape" && stop(), { signal, capture: true });
  addEventListener("pagehide", () => stop(), { signal });
  document.addEventListener("visibilitychange", stopIfHidden, { signal });
  page.signal.addEventListener("abort", () => stop(), { signal });

  // The link's time stands still if the source stalls, and if the server hangs.
  let [silence, heardS] = [0, null];
  const hear = (link) => {
    if (link?.time_s === heardS) return;
    heardS = link?.time_s;
    clearTimeout(silence);
    const reason = "Stopped, because no signal is arriving. Check the headset's power and link.";
    silence = setTimeout(stop, silenceS * 1000, reason);
  };
  const stopIfOffline = () => state("online") || stop("Stopped, because Mindlark is not running.");
  const offs = [on("link", hear), on("online", stopIfOffline), () => clearTimeout(silence)];
  const release = () => {
    for (const off of offs) off();
  };
  if (page.signal.aborted) stop();
  stopIfHidden();
  if (signal.aborted) release();
  else signal.addEventListener("abort", release);
  return permit;
}

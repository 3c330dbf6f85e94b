// The agreement to flicker. What stops the flicker is in lib/stopping.js.

import { ApiError } from "../../lib/api.js";
import { button, el } from "../../lib/dom.js";

let hasAgreed = false; // never stored, so a reload asks again

/** For each request that leads to flicker. */
export const agreement = () => ({ flicker_agreed: hasAgreed });

/**
 * The warning, until the user agrees to it. `onAnswer(hasAgreed)` is called now and then too, and
 * gives what gets the focus: something before Start, which a second press must not reach.
 */
export function warningCard(warning, onAnswer) {
  const agree = () => {
    hasAgreed = true;
    card.hidden = true;
    onAnswer(true)?.focus();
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

export function requireAgreement() {
  if (!hasAgreed) throw new ApiError("Nothing flickers until you agree.", "Read the warning.");
}

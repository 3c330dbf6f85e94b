// Steers the simulated person while a page is open.

import { post } from "./api.js";
import { el } from "./dom.js";

/**
 * `cues` maps each choice's text to a hand or, with the `key` look_hz, to a light's frequency.
 * The one for null starts chosen.
 */
export function personChoice(page, title, cues, key = "hand") {
  let held = null;
  const imagine = (cue) => {
    held = cue;
    return post("/api/imagine", { [key]: cue }, { keepalive: true });
  };
  const option = ([text, cue]) => {
    const attributes = { type: "radio", name: "cue", checked: !cue, onchange: () => imagine(cue) };
    return el("label.choice", el("input", attributes), text);
  };
  // Only what this page asked for: another may be cueing them.
  const release = () => held && imagine(null).catch(() => {});
  page.onLeave(release);
  addEventListener("pagehide", release, { signal: page.signal });
  return el(
    "section.card.stack",
    { role: "radiogroup", "aria-label": title },
    el("h2", title),
    el(".choices", Object.entries(cues).map(option)),
  );
}

// A note that shows while an electrode is bad.

import { el } from "./dom.js";

export function electrodeWarning(page, ...more) {
  const text = el("span", {});
  const note = el("p.note.warn", { role: "status", hidden: true }, text, ...more);
  page.on("quality", (quality) => {
    const bad = (quality?.bad ?? []).map((name) => `${name} (${quality.channels[name].verdict})`);
    const sentence = `Poor signal at ${bad.join(", ")}. Trials recorded now may be useless. `;
    note.hidden = bad.length === 0;
    if (text.textContent !== sentence) text.textContent = sentence;
  });
  return note;
}

/** For a page, where a stage has no room for the link. */
export const linkedWarning = (page) =>
  electrodeWarning(page, el("a", { href: "#/signal" }, "Check the electrodes"));

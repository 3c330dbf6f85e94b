// The corner of the header: what is connected, and whether it is being recorded.

import { el } from "./dom.js";
import { on, state } from "./events.js";

export function startStatus(root) {
  const draw = () => {
    const next = badges().filter(Boolean);
    // Screen readers announce every change here.
    if (next.map((badge) => badge.textContent).join("") !== root.textContent) {
      root.replaceChildren(...next);
    }
  };
  const topics = ["online", "source", "link", "recording", "decoder", "actions", "silent_receiver"];
  for (const topic of topics) on(topic, draw);
}

function badges() {
  if (!state("online")) return [el("span.badge.bad", "Mindlark is not running")];
  const source = state("source");
  if (!source) return [el("span.badge", "Not connected")];
  const isSilent = state("link")?.connected === false;
  return [
    state("recording") && el("span.badge.bad", "● Recording"),
    state("decoder") && el("span.badge", state("actions")?.firing ? "Firing actions" : "Decoding"),
    state("silent_receiver") && el("span.badge.warn", "! Receiver silent"),
    isSilent ? el("span.badge.warn", "! No signal") : el("span.badge.good", `✓ ${source.name}`),
  ];
}

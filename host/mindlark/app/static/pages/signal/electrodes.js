// The head map of verdicts, and what to do about a bad electrode.

import { post } from "../../lib/api.js";
import { headMap } from "../../lib/charts/head_map.js";
import { button, el } from "../../lib/dom.js";
import { state } from "../../lib/events.js";
import { VERDICTS } from "./verdicts.js";

export function electrodesCard(source, page) {
  const summary = el("span", { role: "status" });
  const map = el("div");
  const advice = el(".advice", { "aria-live": "polite" });
  let drawn;
  const draw = () => {
    const quality = state("quality");
    const channels = quality?.channels ?? {};
    const notes = adviceFor(quality, state("impedance"));
    const next = JSON.stringify([Object.keys(channels), notes]);
    if (next === drawn) return;
    drawn = next;
    summary.replaceChildren(summaryBadge(quality));
    map.replaceChildren(head(source, channels, summary.textContent));
    advice.replaceChildren(
      ...notes.map(({ tone, title, text }) => el(`p.note.${tone}`, el("strong", title), text)),
    );
  };
  draw();
  page.on("quality", draw);
  page.on("impedance", draw);
  return el(
    "section.card.panel",
    el("header", el("h2", "Electrodes"), summary),
    map,
    advice,
    source.recorder && impedanceButton(),
  );
}

function summaryBadge(quality) {
  const count = Object.keys(quality?.channels ?? {}).length;
  if (!count) return el("span.badge", quality ? "Not judged" : "Listening…");
  const tone = quality.bad.length ? "warn" : "good";
  return el(`span.badge.${tone}`, `${count - quality.bad.length} of ${count} good`);
}

function head(source, channels, summary) {
  if (!Object.keys(source.positions).length) {
    return el("p.muted", "These channels have no 10-20 names, so their places are unknown.");
  }
  const describe = (name) => {
    const look = VERDICTS[channels[name]?.verdict];
    return look && { className: look.tone, symbol: look.symbol, title: `${name}: ${look.word}` };
  };
  return headMap(source.positions, describe, `Electrodes on the head: ${summary}`);
}

/** One note for all the electrodes that share a problem. */
function adviceFor(quality, impedance) {
  const problems = new Map();
  for (const [name, { verdict, advice }] of Object.entries(quality?.channels ?? {})) {
    const text = advice || impedance?.advice[name];
    if (!text) continue;
    const look = advice ? VERDICTS[verdict] : { tone: "warn", word: "high impedance" };
    if (!problems.has(text)) problems.set(text, { ...look, names: [] });
    problems.get(text).names.push(name);
  }
  const notes = [...problems].map(([text, { tone, word, names }]) => ({
    tone,
    title: `${names.join(", ")}: ${word}. `,
    text,
  }));
  return quality?.advice ? [{ tone: "bad", title: quality.advice }, ...notes] : notes;
}

function impedanceButton() {
  const label = "Measure impedance";
  const node = button(label, async () => {
    node.textContent = "Measuring for 3 s…";
    await post("/api/impedance").finally(() => {
      node.textContent = label;
    });
  });
  return node;
}

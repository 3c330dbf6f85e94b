// How good a model is: the verdict, the interval, the confusion matrix and the patterns.

import { noteList } from "../../lib/advice.js";
import { headMap } from "../../lib/charts/head_map.js";
import { el, stat } from "../../lib/dom.js";
import { switchStats, USABLE } from "../../lib/switch_figures.js";
import { duration, percent, scoredOn } from "../../lib/wording.js";
import { sensorNames } from "../states/sensors.js";

function intervalBar({ accuracy, chance, interval: [low, high] }) {
  const style = { "--low": low, "--high": high, "--accuracy": accuracy, "--chance": chance };
  return el(
    "div.interval",
    { style, "aria-hidden": "true" },
    el("i.interval-range", {}),
    el("i.interval-score", {}),
    el("span", {}, "0%"),
    el("span.interval-chance", {}, "chance"),
    el("span", {}, "100%"),
  );
}

function confusionCard({ classes, confusion, windows }) {
  const isLarge = classes.length > 2;
  const [was, decoded] = isLarge ? ["", ""] : ["Was ", "Decoded "];
  const row = (counts, truth) => {
    const total = Math.max(
      1,
      counts.reduce((sum, count) => sum + count),
    );
    const cells = counts.map((count) =>
      el("td", { style: { "--share": count / total } }, `${count}`),
    );
    return el("tr", {}, el("th", { scope: "row" }, was + classes[truth]), cells);
  };
  const heads = classes.map((name) => el("th", { scope: "col" }, decoded + name));
  return el(
    "section.card.stack",
    {},
    el("h2", {}, windows ? "Held-out windows" : "Held-out trials"),
    el(
      "table.confusion",
      { class: isLarge ? "large" : null },
      isLarge && el("caption.muted", "Rows are what was cued, columns what was decoded."),
      el("thead", {}, el("tr", {}, el("td", {}), heads)),
      el("tbody", {}, confusion.map(row)),
    ),
    el(
      "p.muted",
      {},
      windows
        ? "Each window was decoded by a model that had seen nothing of its block."
        : "Each trial was decoded by a model that had not seen it.",
    ),
  );
}

function switchSection(score) {
  if (!score.switch) return null;
  return [
    el("h3", `As a switch: ${USABLE[score.switch_usable]}`),
    switchStats(score.switch),
    el(
      "p.muted",
      "A hit is a trial in which the cued command came on and no other did. Rest was scored " +
        `over ${duration(score.switch_rest_s)}, at sensitivity ${score.switch_sensitivity}, ` +
        "which you can change when you use it.",
    ),
  ];
}

function patternFigure({ fades_in, band_hz, values }, positions) {
  const peak = Object.keys(values).find((name) => values[name] === 1);
  const band = `${band_hz[0]}–${band_hz[1]} Hz, strongest at ${peak}`;
  const describe = (name) => {
    const value = values[name];
    const colour = value < 0 ? "--warn" : "--accent";
    return {
      fill: `color-mix(in srgb, var(${colour}) ${Math.abs(value) * 60}%, var(--surface))`,
      symbol: `${Math.round(value * 10)}`,
      title: `${name}: ${value.toFixed(2)}`,
    };
  };
  return el(
    "figure",
    {},
    headMap(positions, describe, `Pattern for ${fades_in}: ${band}`),
    el("figcaption", {}, el("strong", {}, `Fades for ${fades_in}`), el("span.muted", {}, band)),
  );
}

function patternsCard({ patterns, positions, from_prior, score }) {
  if (patterns.length === 0 || Object.keys(positions).length === 0) return null;
  const sentences = [
    "How strongly each electrode picks up the rhythm, out of 10.",
    "Expect it over the side opposite the hand; at the edge it may be eyes or muscle.",
    from_prior && "Training starts from other people's patterns, so only the score shows it works.",
    !score.above_chance && "With this score, the patterns say little about you.",
  ];
  return el(
    "section.card.stack",
    {},
    el("h2", {}, "Spatial patterns"),
    el(
      "div.patterns",
      {},
      patterns.map((pattern) => patternFigure(pattern, positions)),
    ),
    el("p.muted", {}, sentences.filter(Boolean).join(" ")),
  );
}

export const simulatedNote = ({ simulated }) =>
  simulated &&
  el("p.note.warn", "This has the simulated person's EEG in it, so it says little about you.");

function unscored({ model, task }, actions) {
  return el(
    "section.card.stack",
    el("h2.verdict", { tabindex: "-1" }, "No score"),
    el("p", `${model} holds no score.`),
    task === "states" &&
      el("p", "A score needs two rounds or more: slow drift alone tells single blocks apart."),
    actions,
  );
}

export function modelReport(report, actions) {
  const { score } = report;
  if (!score) return unscored(report, actions);
  const [low, high] = score.interval;
  const verdict = el(
    "section.card.stack",
    {},
    el("h2.verdict", { tabindex: "-1" }, score.above_chance ? "Above chance" : "Not above chance"),
    el(
      "div.stats",
      {},
      stat(percent(score.accuracy), `correct, of ${scoredOn(score)}`),
      stat(`${percent(low)} to ${percent(high)}`, "95% interval"),
      stat(percent(score.chance), "chance"),
    ),
    intervalBar(score),
    switchSection(score),
    el("p", {}, score.verdict),
    score.sensors && el("p", el("strong", "Sensors: "), `${sensorNames(score.sensors)}.`),
    simulatedNote(score),
    noteList(score),
    el(
      "p.muted",
      {},
      `Channels: ${report.channels.join(", ")}. Scoring: ${score.method}. Saved as ${report.model}.`,
    ),
    actions,
  );
  return el(
    "div.stack",
    {},
    verdict,
    el("div.report-details", {}, confusionCard(score), patternsCard(report)),
  );
}

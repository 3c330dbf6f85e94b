// How a round went beside luck, and the table that compares models by play.

import { post } from "../../lib/api.js";
import { el } from "../../lib/dom.js";
import { trainOffer } from "../../lib/training/train_form.js";

export function steererName(model) {
  if (model === null) return "Keys";
  return model === "prior" ? "The prior (no calibration)" : model;
}

const stat = (value, label) => el("div.stat", {}, el("strong", {}, value), el("span", {}, label));

function verdict(round) {
  const { above_chance: above, p_value: share, low, high } = round.chance;
  const often = share < 0.01 ? "under 1%" : `${Math.round(100 * share)}%`;
  return el(
    above ? "p.note.good" : "p.note.warn",
    {},
    el("strong", {}, above ? "Better than luck. " : "This could be luck. "),
    `A random steerer usually catches ${low} to ${high} of these boxes, and does as well in `,
    `${often} of its runs.`,
    round.abstained_share >= 0.05 &&
      ` The decoder abstained ${Math.round(100 * round.abstained_share)}% of the time.`,
  );
}

function luckChart(round) {
  const runs = round.chance.runs_by_catch;
  const columns = runs.map((count, caught) => {
    const mine = caught === round.catches;
    return el(
      mine ? "div.mine" : "div",
      { style: { "--share": count / Math.max(...runs) } },
      mine && el("b", {}, "▼"),
      el("i", {}),
      el("span", {}, runs.length < 22 || caught % 5 === 0 ? String(caught) : "\u00a0"),
    );
  });
  const total = runs.reduce((sum, count) => sum + count);
  return el(
    "figure.catch-luck",
    {},
    el("div", { "aria-hidden": "true" }, columns),
    el("figcaption.muted", {}, `Boxes caught in ${total} random runs. ▼ marks this round.`),
  );
}

function ratingChoice(round) {
  const choices = [1, 2, 3, 4, 5].map((rating) => {
    const onchange = () => post("/api/catch/rate", { rating });
    const input = el("input", { type: "radio", name: "rating", onchange });
    input.checked = rating === round.rating;
    return el("label.choice", {}, input, String(rating));
  });
  const legend = el("legend", {}, "How much control did you feel? 1 is none, 5 is full.");
  return el("fieldset.catch-rating", {}, legend, el("div", {}, choices));
}

function recordingLine({ recording }, page) {
  if (!recording) return null;
  return el(
    "div.row",
    {},
    trainOffer(page, "train", recording, ""),
    el("span.muted", {}, `Saved as ${recording}`),
  );
}

export function roundReport(round, page) {
  const card = (...parts) => el("section.card.stack.catch-report", { tabindex: -1 }, parts);
  if (round.phase === "stopped") {
    const text = "The round stopped before its last box, so it is not scored.";
    return card(el("p", {}, text), recordingLine(round, page));
  }
  return card(
    el("h2", {}, steererName(round.model), round.simulated && " · simulated person"),
    el(
      "div.columns",
      {},
      el(
        "div.stack",
        {},
        el(
          "div.stats",
          {},
          stat(`${round.catches} of ${round.boxes}`, "boxes caught"),
          stat(String(round.longest_streak), "longest streak"),
          stat(round.chance.mean.toFixed(1), "random steerer"),
        ),
        verdict(round),
      ),
      luckChart(round),
    ),
    ratingChoice(round),
    recordingLine(round, page),
  );
}

const percent = (count, boxes) => `${Math.round((100 * count) / boxes)}%`;
const COLUMNS = {
  "Steered by": (row) => steererName(row.model),
  Caught: (row) => `${percent(row.catches, row.boxes)} (${row.catches} of ${row.boxes})`,
  Random: (row) => percent(row.chance_mean, row.boxes),
  Verdict: (row) => (row.above_chance ? "Better than luck" : "Could be luck"),
  "Best streak": (row) => String(row.longest_streak),
  Rating: (row) => row.rating?.toFixed(1) ?? "none",
  Rounds: (row) => String(row.rounds),
  Source: (row) => (row.simulated ? "simulated person" : row.source),
};

export function comparison({ table, unreadable }) {
  const names = Object.keys(COLUMNS);
  const head = names.map((name) => el("th", { scope: "col" }, name));
  const cells = (row) => names.map((name) => el("td", { "data-name": name }, COLUMNS[name](row)));
  const rows = table.map((row) => el("tr", {}, cells(row)));
  return el(
    "section.card.stack",
    {},
    el("h2", {}, "Models compared by play"),
    rows.length
      ? el("table.catch-table", {}, el("thead", {}, el("tr", {}, head)), el("tbody", {}, rows))
      : el("p.muted", {}, "Every round that you finish is kept and counted here."),
    unreadable.length > 0 &&
      el("p.note.warn", {}, `Left out, because they cannot be read: ${unreadable.join(", ")}.`),
  );
}

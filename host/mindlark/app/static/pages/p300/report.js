// How good a P300 model is, and the responses that it rests on.

import { noteList } from "../../lib/advice.js";
import { lineChart } from "../../lib/charts/line_chart.js";
import { el, stat } from "../../lib/dom.js";
import { percent } from "../../lib/wording.js";
import { simulatedNote } from "../train/report.js";

const SEMS_IN_95_PERCENT = 1.96;
const KINDS = ["nontarget", "target"];

function curveCard(curve) {
  if (curve.length < 2) return null;
  const xs = curve.map(({ flashes }) => flashes);
  const chart = lineChart(
    "Cards guessed against flashes",
    { label: "Flashes of each card", range: [0, Math.max(5, xs.at(-1))] },
    { label: "Right card (%)", range: [0, 100] },
    [
      { className: "nontarget", xs: [0, xs.at(-1)], ys: [25, 25] },
      { className: "target", xs, ys: curve.map(({ right }) => 100 * right) },
    ],
  );
  const caption = "Games of four cards, dealt from held-out flashes. The dashed line is guessing.";
  return el("section.card.stack", el("h2", "Cards guessed"), chart, el("p.muted", caption));
}

function averagesCard({ averages, classes }) {
  const { channels } = averages;
  const xs = averages.times_s.map((seconds) => seconds * 1000);
  const linesOf = (channel) =>
    classes.map((name, index) => ({
      className: KINDS[index],
      xs,
      ys: averages[name].mean[channel],
      spread: averages[name].sem[channel].map((sem) => SEMS_IN_95_PERCENT * sem),
    }));
  const lines = channels.map((_, channel) => linesOf(channel));
  const reach = ({ ys, spread }) => Math.max(...ys.map((uv, i) => Math.abs(uv) + spread[i]));
  const limit = Math.max(1, ...lines.flat().map(reach));
  const x = { label: "Time after the flash (ms)", range: [xs[0], xs.at(-1)] };
  const y = { label: "Voltage (µV)", range: [-limit, limit] };
  const figure = (name, channel) =>
    el("figure", el("figcaption", name), lineChart(`Averages at ${name}`, x, y, lines[channel]));
  return el(
    "section.card.stack",
    el(
      ".row",
      el("h2", "Average response"),
      el("span.key.target", "Counted card"),
      el("span.key.nontarget", "Other cards"),
    ),
    el(".averages", channels.map(figure)),
    el(
      "p.muted",
      "Bands are 95% intervals of the mean. A P300 parts the lines 300 to 500 ms after the flash; in few flashes, noise can hide it.",
    ),
  );
}

export function cardsReport({ model, score }, actions) {
  if (!score?.cards) return [el("section.card.stack", `${model} holds no card score.`, actions)];
  const share = (value) => (value === null ? "–" : percent(value));
  const verdict = el(
    "section.card.stack",
    el(
      "h2.verdict.headline",
      { tabindex: -1 },
      score.above_chance ? "Above chance" : "Not above chance",
    ),
    el(
      ".stats",
      stat(score.auc.toFixed(2), "AUC (chance is 0.50)"),
      stat(share(score.precision), "precision"),
      stat(share(score.recall), "recall"),
      stat(score.trials, "held-out flashes"),
    ),
    el("p", score.verdict),
    simulatedNote(score),
    noteList(score),
    el("p.muted", "Precision and recall judge single flashes. The game adds up many."),
    el("p.muted", `Scored by ${score.method}. Saved as ${model}.`),
    actions,
  );
  return [el(".cards-score", verdict, curveCard(score.cards)), averagesCard(score)];
}

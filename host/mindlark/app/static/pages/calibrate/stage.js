// The whole screen during a run: a cross at its centre, which an arrow replaces for each cue.

import { el, svg } from "../../lib/dom.js";
import { RESTS, runOnStage } from "../../lib/stage.js";

// The arrows are small, centred and of one colour, so that the eyes give nothing away.
const SHAPES = {
  rest: "M-14 0H14M0-14V14",
  left: "M30 0H-30M-8-22L-30 0L-8 22",
  right: "M-30 0H30M8-22L30 0L8 22",
  up: "M0 30V-30M-22-8L0-30L22-8",
  down: "M0-30V30M-22 8L0 30L22 8",
  baseline: "M-18 0A18 18 0 0 0 18 0A18 18 0 0 0-18 0",
};

export function cueShape(name) {
  const attributes = { class: "cue-shape", viewBox: "-40 -40 80 80", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: SHAPES[name] }));
}

/** Cover the page and present the next run of `topic`. `options` are those of `runOnStage`. */
export function runArrows(root, topic, options) {
  const shape = el("div", cueShape("rest"));
  const spoken = el("span.visually-hidden", { "aria-live": "assertive" });
  const draw = (trial, stage) => {
    const name = RESTS.includes(trial?.label) ? "baseline" : (trial?.label ?? "rest");
    shape.replaceChildren(cueShape(name));
    stage.dataset.cue = name;
    spoken.textContent = trial?.label ?? "rest";
  };
  return runOnStage(root, topic, { ...options, centre: [shape, spoken], draw });
}

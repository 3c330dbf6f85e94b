// A switch's five figures, for people to read.

import { el, stat } from "./dom.js";
import { percent } from "./wording.js";

const FIGURES = [
  ["hits", percent, "hits"],
  ["wrong", percent, "wrong LED"],
  ["delay_s", (seconds) => `${seconds.toFixed(1)} s`, "delay"],
  ["rest_lit", percent, "of rest lit"],
  ["false_per_minute", (rate) => rate.toFixed(1), "false a minute"],
];

export const NO_SWITCH = "It has no switch, so the LEDs will light at rest.";

export const USABLE = {
  yes: "it works",
  partly: "it works some of the time",
  no: "it does not work yet",
};

export function switchStats(figures) {
  const one = ([key, text, name]) => stat(figures[key] === null ? "–" : text(figures[key]), name);
  return el("div.stats", FIGURES.map(one));
}

// Draws the field. It knows no rules: it glides from one report of the host to the next.

import { el } from "../../lib/dom.js";

const LONGEST_GLIDE_MS = 300;
const FALLS_SHOWN = 1.25; // the next box peeks in before this one lands
const ARROWS = { left: "◀", right: "▶", both: "◀ ▶", none: "" };

export function catchField(round, signal) {
  const boxes = round.boxes.map((box) => {
    const heavy = box.heavy && round.keys;
    const node = el("div", { class: heavy ? "catch-box heavy" : "catch-box" });
    node.style.setProperty("--lane", box.lane);
    return node;
  });
  const beam = el("div", { class: "catch-beam" });
  const bar = el("div", { class: "catch-bar" });
  const node = el("div", { class: "catch-field", "aria-hidden": "true" }, beam, ...boxes, bar);
  node.style.setProperty("--lanes", round.lanes);

  let [from, to, shown] = [round, round, round];
  let [arrivedMs, glideMs] = [performance.now(), 100];

  function draw() {
    if (signal.aborted) return;
    const share = Math.min(1, (performance.now() - arrivedMs) / glideMs);
    const between = (key) => from[key] + (to[key] - from[key]) * share;
    shown = { now_s: between("now_s"), bar_lane: between("bar_lane") };
    bar.style.setProperty("--lane", shown.bar_lane);
    boxes.forEach((box, number) => {
      const height = (round.boxes[number].lands_s - shown.now_s) / round.box_every_s / FALLS_SHOWN;
      box.hidden = height > 1.2 || height < -0.3;
      if (!box.hidden) box.style.setProperty("--height", Math.max(0, height));
    });
    requestAnimationFrame(draw);
  }

  function update(report) {
    const nowMs = performance.now();
    // A little longer than the usual wait, so that a late report does not stop the picture.
    glideMs = 0.8 * glideMs + 0.2 * Math.min(LONGEST_GLIDE_MS, 1.3 * (nowMs - arrivedMs));
    [from, to, arrivedMs] = [shown, report, nowMs];
    bar.textContent = ARROWS[report.steering];
    bar.classList.toggle("abstaining", Boolean(report.abstaining));
    const next = report.caught.length;
    if (next < boxes.length) beam.style.setProperty("--lane", round.boxes[next].lane);
    boxes.forEach((box, number) => {
      const landed = report.caught[number] ? "caught" : "missed";
      box.dataset.state = number < next ? landed : number === next ? "next" : "later";
    });
  }

  update(round);
  draw();
  return { node, update };
}

/** One mark a box: caught, missed or still to come. */
export function catchTally(caught, boxes) {
  const marks = Array.from({ length: boxes }, (_, number) => {
    if (number >= caught.length) return el("span", {});
    return el("span", { class: caught[number] ? "caught" : "missed" }, caught[number] ? "✓" : "×");
  });
  return el("div", { class: "catch-tally", "aria-hidden": "true" }, ...marks);
}

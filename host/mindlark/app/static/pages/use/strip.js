// The last half minute: one LED's evidence above the line, another's below, and commands.

import { el, svg } from "../../lib/dom.js";

const SPAN_S = 30;
const GAP_S = 1; // a longer one breaks the trace
const [WIDTH, HEIGHT] = [600, 200];
const SIGNS = [-1, 1];

/** Runs of neighbouring points for which `holds` is true. */
function stretches(points, holds) {
  const found = [];
  points.forEach((point, index) => {
    if (!holds(point)) return;
    const before = points[index - 1];
    if (before && holds(before) && point.timeS - before.timeS < GAP_S) found.at(-1).push(point);
    else found.push([point]);
  });
  return found;
}

/**
 * For one or two `sides`. `add` takes `{timeS, evidence, lit}`: each side's share from 0 to 1 or
 * null, and a side or null.
 */
export function stripChart(sides) {
  let points = [];
  const axis = sides.length > 1 ? HEIGHT / 2 : HEIGHT - 2;
  const lanes = sides.map((side, index) => ({
    side,
    y: (value) => (axis + SIGNS[index] * (axis - 2) * value).toFixed(1),
    command: svg("path.strip-command"),
    trace: svg("path.strip-trace"),
    threshold: svg("path.strip-threshold"),
  }));
  const caption = el("span");
  const chart = svg(
    "svg.strip",
    {
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": "Evidence and commands in the last half minute",
    },
    lanes.map((one) => svg(`g.led-${one.side}`, one.command, one.trace, one.threshold)),
    svg("path.strip-axis", { d: `M0 ${axis}H${WIDTH}` }),
  );

  function draw() {
    const x = ({ timeS }) => (WIDTH * (1 + (timeS - points.at(-1).timeS) / SPAN_S)).toFixed(1);
    lanes.forEach(({ side, y, command, trace }) => {
      const line = (run) => `M${run.map((at) => `${x(at)} ${y(at.evidence[side])}`).join("L")}`;
      const band = (run) => `M${x(run[0])} ${y(0)}V${y(1)}H${x(run.at(-1))}V${y(0)}Z`;
      const [answered, lit] = [(at) => at.evidence, (at) => at.lit === side];
      trace.setAttribute("d", stretches(points, answered).map(line).join(""));
      command.setAttribute("d", stretches(points, lit).map(band).join(""));
    });
  }
  return {
    element: el(
      "figure.strip-figure",
      chart,
      el("figcaption.muted", el("span", `${SPAN_S} s ago`), caption, el("span", "now")),
    ),
    setNames(above, below) {
      caption.textContent = `${below ? `Above: ${above}. Below: ${below}` : above}. Shaded while lit.`;
    },
    setThreshold(level) {
      for (const { y, threshold } of lanes) threshold.setAttribute("d", `M0 ${y(level)}H${WIDTH}`);
    },
    add(point) {
      const isKept = ({ timeS }) => timeS < point.timeS && timeS >= point.timeS - SPAN_S;
      points = [...points.filter(isKept), point];
      draw();
    },
  };
}

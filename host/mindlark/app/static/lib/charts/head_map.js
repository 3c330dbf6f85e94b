// Electrodes on a head seen from above, nose up.

import { svg } from "../dom.js";

const HEAD_RADIUS = 100;
const LARGEST_DOT = 15;
const SMALLEST_NAMED_DOT = 8;

/** `describe(name)` gives a dot's optional `className`, `fill`, `symbol` and `title`. */
export function headMap(positions, describe, label) {
  const places = Object.entries(positions).map(([name, [x, y]]) => ({
    name,
    x: x * HEAD_RADIUS,
    y: -y * HEAD_RADIUS,
  }));
  const gaps = places.flatMap((a, index) =>
    places.slice(index + 1).map((b) => Math.hypot(a.x - b.x, a.y - b.y) || Infinity),
  );
  const radius = Math.min(LARGEST_DOT, 0.49 * Math.min(...gaps));
  const half = Math.max(114, ...places.map(({ x }) => Math.abs(x) + radius + 2));
  return svg(
    "svg.head-map",
    { viewBox: `${-half} -116 ${2 * half} 232`, role: "img", "aria-label": label },
    svg("path.outline", { d: "M-12-99 0-113 12-99M-99-16c-14-4-14 36 0 32M99-16c14-4 14 36 0 32" }),
    svg("circle.outline", { r: HEAD_RADIUS }),
    svg("path.guide", { d: "M-100 0H100M0-100V100" }),
    svg("text.side", { x: -98, y: -88 }, "Left"),
    svg("text.side", { x: 96, y: -88 }, "Right"),
    places.map((place) => dot(place, radius, describe(place.name) ?? {})),
  );
}

function dot({ name, x, y }, radius, { className, fill, symbol, title }) {
  const hasName = radius >= SMALLEST_NAMED_DOT || !symbol;
  const lines = [hasName && name, symbol].filter(Boolean);
  const size = radius * (hasName ? 0.72 : 1.2);
  const lineY = (index) => (index - (lines.length - 1) / 2) * size + 0.1 * radius;
  return svg(
    "g.electrode",
    { class: className, transform: `translate(${x} ${y})` },
    svg("title", title ?? name),
    svg("circle", { r: radius, style: fill ? { fill } : null }),
    lines.map((line, index) => svg("text", { y: lineY(index), "font-size": size }, line)),
  );
}

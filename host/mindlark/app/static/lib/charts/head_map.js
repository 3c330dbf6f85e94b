// Electrodes on a head seen from above, nose up.

import { svg } from "../dom.js";

const HEAD_RADIUS = 100;
const LARGEST_DOT = 15;
const SMALLEST_NAMED_DOT = 8;

/**
 * `describe(name)` gives a dot's optional `className`, `fill`, `symbol` and `title`. A map that
 * `isWhole` shows the whole head, even if its electrodes are then too close to be named.
 */
export function headMap(positions, describe, label, isWhole = false) {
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
  const whole = { left: -half, top: -116, width: 2 * half, height: 232 };
  const close = !isWhole && radius < SMALLEST_NAMED_DOT && closeUp(places, radius);
  const isClose = close && (radius * whole.width) / close.width >= SMALLEST_NAMED_DOT;
  const { left, top, width, height } = isClose ? close : whole;
  const zoom = isClose ? whole.width / width : 1;
  const side = (text, share) => {
    const place = { x: left + share * width, y: top + 28 / zoom ** 2 + 4 * (1 - 1 / zoom) };
    return svg("text.side", { ...place, "font-size": 10 / zoom }, text);
  };
  return svg(
    "svg.head-map",
    { viewBox: `${left} ${top} ${width} ${height}`, role: "img", "aria-label": label },
    svg("path.outline", { d: "M-12-99 0-113 12-99M-99-16c-14-4-14 36 0 32M99-16c14-4 14 36 0 32" }),
    svg("circle.outline", { r: HEAD_RADIUS }),
    svg("path.guide", { d: "M-100 0H100M0-100V100" }),
    side("Left", 0.07),
    side("Right", 0.92),
    places.map((place) => dot(place, radius, zoom, describe(place.name) ?? {})),
  );
}

/** The part of the head that has the electrodes, with enough of its outline to be known. */
function closeUp(places, radius) {
  const ys = places.map(({ y }) => y);
  const half = Math.max(...places.map(({ x }) => Math.abs(x))) + 2 * radius;
  const [top, bottom] = [Math.min(...ys) - 3 * radius, Math.max(...ys) + 3 * radius];
  return { left: -half, top, width: 2 * half, height: bottom - top };
}

function dot({ name, x, y }, radius, zoom, { className, fill, symbol, title }) {
  const hasName = radius * zoom >= SMALLEST_NAMED_DOT || !symbol;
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

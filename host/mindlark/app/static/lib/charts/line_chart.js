// Lines, with optional bands, on labelled axes.

import { svg } from "../dom.js";

const [WIDTH, HEIGHT] = [320, 200];
const PLOT = { left: 48, right: 308, top: 10, bottom: 160 };

/** Round values from `low` to `high`, about four steps apart. */
function ticks([low, high]) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= 5.5);
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, index) =>
    Number(((first + index) * step).toPrecision(6)),
  );
}

/** `x` and `y` are `{label, range}`; each line is `{className, xs, ys, spread?}`. */
export function lineChart(title, x, y, lines) {
  const scale =
    ([low, high], from, to) =>
    (value) =>
      from + ((value - low) / (high - low)) * (to - from);
  const [atX, atY] = [scale(x.range, PLOT.left, PLOT.right), scale(y.range, PLOT.bottom, PLOT.top)];
  const draw = ({ className, xs, ys, spread }) => {
    const edge = (side) =>
      xs.map((at, i) => `${atX(at)},${atY(ys[i] + side * (spread?.[i] ?? 0))}`);
    return svg(
      `g.${className}`,
      spread && svg("polygon", { points: [...edge(1), ...edge(-1).reverse()].join(" ") }),
      svg("polyline", { points: edge(0).join(" ") }),
    );
  };
  return svg(
    "svg.line-chart",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title },
    ticks(y.range).map((value) => [
      svg("line", { x1: PLOT.left, x2: PLOT.right, y1: atY(value), y2: atY(value) }),
      svg("text.y-tick", { x: PLOT.left - 6, y: atY(value) + 4 }, `${value}`),
    ]),
    ticks(x.range).map((value) => [
      svg("line", { x1: atX(value), x2: atX(value), y1: PLOT.top, y2: PLOT.bottom + 3 }),
      svg("text", { x: atX(value), y: PLOT.bottom + 16 }, `${value}`),
    ]),
    svg("text", { x: (PLOT.left + PLOT.right) / 2, y: HEIGHT - 6 }, x.label),
    svg(
      "text",
      { transform: `translate(13 ${(PLOT.top + PLOT.bottom) / 2}) rotate(-90)` },
      y.label,
    ),
    lines.map(draw),
  );
}

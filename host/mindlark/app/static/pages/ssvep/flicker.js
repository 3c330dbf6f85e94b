// The targets, and their flicker: a sinusoid of light, sampled at each frame's own time.

import { ApiError } from "../../lib/api.js";
import { measureFrameMs } from "../../lib/cue_presenter.js";
import { el } from "../../lib/dom.js";

const FRAMES_MEASURED = 24;
const COMMON_REFRESH_HZ = [30, 50, 60, 75, 90, 120, 144];
// At two frames a cycle, the light's mirror image at (refresh rate - frequency) lands on it.
const FEWEST_FRAMES_A_CYCLE = 2.2;
const SMOOTH_FRAMES_A_CYCLE = 3;
const MOST_DROPPED_SHARE = 0.05;
const REPORT_EVERY_MS = 1000;

/** The sRGB value that gives this share of the screen's full light. */
const encoded = (light) =>
  light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055;

// Rows and columns of a grid of nine, whose middle has the cross.
const [LEFT, RIGHT, UP, DOWN] = ["2 / 1", "2 / 3", "1 / 2", "3 / 2"];
const DIRECTIONS = new Map(
  Object.entries({
    left: LEFT,
    right: RIGHT,
    up: UP,
    top: UP,
    forward: UP,
    forwards: UP,
    down: DOWN,
    bottom: DOWN,
    back: DOWN,
    backward: DOWN,
    backwards: DOWN,
  }),
);
const CORNERS = ["1 / 1", "1 / 3", "3 / 1", "3 / 3"];

/** A light that is named for a direction lies in it. The others are kept far apart. */
function placesOf(names) {
  const places = names.map(() => null);
  names.forEach((name, at) => {
    const place = DIRECTIONS.get(name.toLowerCase());
    if (!places.includes(place)) places[at] = place ?? null;
  });
  const edges = [LEFT, RIGHT, UP, DOWN];
  const order =
    names.length === 2 || places.some(Boolean) ? [...edges, ...CORNERS] : [...CORNERS, ...edges];
  const free = order.filter((place) => !places.includes(place));
  return places.map((place) => place ?? free.shift());
}

/** Steady targets around a cross. `mark(name)` rings a light, the cross for "", or none for null. */
export function targetField(lights) {
  const places = placesOf(lights.map(({ name }) => name));
  const hasRows = places.some((place) => place !== LEFT && place !== RIGHT);
  const targets = lights.map(({ name, hz }, at) => {
    const lamp = el(".target-lamp");
    const label = el("span", el("strong", name), ` ${hz}\u00a0Hz`);
    const place = { style: { "grid-area": places[at] }, "data-column": places[at].at(-1) };
    return { name, hz, lamp, node: el(".target", place, el(".target-ring", lamp), label) };
  });
  const words = el("span", { "aria-live": "polite" }, "Rest here");
  const cross = el(".target.rest-mark", el(".target-ring", { "aria-hidden": true }, "+"), words);
  const nodes = targets.map(({ node }) => node);
  return {
    element: el(".target-field", { class: hasRows ? "rows" : null, tabindex: -1 }, nodes, cross),
    targets,
    words,
    mark(marked) {
      for (const { name, node } of targets) node.classList.toggle("marked", name === marked);
      cross.classList.toggle("marked", marked === "");
    },
  };
}

const measureRefreshHz = async () => 1000 / (await measureFrameMs(FRAMES_MEASURED));

/** The screen's refresh rate, as the common one that it is near, or else a whole number. */
export async function usualRefreshHz() {
  const refreshHz = await measureRefreshHz();
  return (
    COMMON_REFRESH_HZ.find((hz) => Math.abs(refreshHz / hz - 1) < 0.03) ?? Math.round(refreshHz)
  );
}

/** The screen's `refreshHz`, with counts for `flicker` to add to. Refuses one that is too slow. */
export async function measureScreen(lights) {
  const refreshHz = await measureRefreshHz();
  const topHz = Math.max(...lights.map(({ hz }) => hz));
  if (refreshHz < FEWEST_FRAMES_A_CYCLE * topHz) {
    throw new ApiError(
      `This screen draws ${Math.round(refreshHz)} frames a second, too few for ${topHz} Hz.`,
      `Set Frequencies to ${Math.floor(refreshHz / FEWEST_FRAMES_A_CYCLE)} Hz or less, or raise ` +
        "the refresh rate: turn battery saving off and close busy programs.",
    );
  }
  return { refreshHz, topHz, drawn: 0, dropped: 0 };
}

/** Until `signal` aborts. `report()` is called each second, and at the end. */
export function flicker({ targets }, screen, signal, report) {
  if (signal.aborted) return;
  let [lastMs, reportedMs] = [null, -Infinity];
  const frame = (frameMs) => {
    if (signal.aborted) return;
    requestAnimationFrame(frame);
    // White over black. Opacity needs neither layout nor painting.
    for (const { lamp, hz } of targets) {
      lamp.style.opacity = encoded(0.5 + 0.5 * Math.sin((2 * Math.PI * hz * frameMs) / 1000));
    }
    const refreshes = Math.round(((frameMs - (lastMs ?? frameMs)) * screen.refreshHz) / 1000);
    screen.dropped += Math.max(0, refreshes - 1);
    screen.drawn += 1;
    lastMs = frameMs;
    if (frameMs - reportedMs < REPORT_EVERY_MS) return;
    reportedMs = frameMs;
    report();
  };
  requestAnimationFrame(frame);
  signal.addEventListener("abort", () => {
    for (const { lamp } of targets) lamp.style.opacity = "";
    report();
  });
}

/** How the screen did, and the remedy for any trouble. */
export function screenReport({ refreshHz, topHz, drawn, dropped }) {
  const due = drawn + dropped;
  const troubles = [
    dropped > MOST_DROPPED_SHARE * due &&
      "Dropped frames weaken the flicker. Close busy programs, and turn battery saving off.",
    Math.round(refreshHz) < SMOOTH_FRAMES_A_CYCLE * topHz &&
      `${topHz} Hz is uneven on this screen. Frequencies up to ` +
        `${Math.floor(Math.round(refreshHz) / SMOOTH_FRAMES_A_CYCLE)} Hz are smooth.`,
  ];
  return {
    counts: `${Math.round(refreshHz)} Hz screen, ${dropped} of ${due} frames dropped.`,
    trouble: troubles.filter(Boolean).join(" "),
  };
}

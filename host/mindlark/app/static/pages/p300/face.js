// Playing cards in SVG, from names such as "9 of clubs".

import { el, svg } from "../../lib/dom.js";

// Each suit fills a square from -10 to 10.
const STEM = "M0 2Q0 8-3.5 10H3.5Q0 8 0 2Z";
const lobe = (x, y) => `M${x - 4.6} ${y}a4.6 4.6 0 1 0 9.2 0a4.6 4.6 0 1 0-9.2 0Z`;
const SUITS = {
  hearts: "M0 10C-3 5-10 1-10-4.5C-10-11-2-11.5 0-5C2-11.5 10-11 10-4.5C10 1 3 5 0 10Z",
  diamonds: "M0-11Q3.5-5 8.5 0Q3.5 5 0 11Q-3.5 5-8.5 0Q-3.5-5 0-11Z",
  spades: `M0-11C-3-6-9.5-3-9.5 2C-9.5 7.5-2 8 0 3C2 8 9.5 7.5 9.5 2C9.5-3 3-6 0-11Z${STEM}`,
  clubs: `${lobe(0, -5.6)}${lobe(-5.2, 2)}${lobe(5.2, 2)}M0-4L-3 2H3Z${STEM}`,
};
// By rank: the heights of the pips in both side columns, then in the middle one.
const [THREE_ROWS, FOUR_ROWS] = [
  [-42, 0, 42],
  [-42, -14, 14, 42],
];
const PIPS = {
  2: [[], [-42, 42]],
  3: [[], THREE_ROWS],
  5: [[-42, 42], [0]],
  6: [THREE_ROWS, []],
  7: [THREE_ROWS, [-21]],
  8: [THREE_ROWS, [-21, 21]],
  9: [FOUR_ROWS, [0]],
  10: [FOUR_ROWS, [-28, 28]],
};
const HEADWEAR = {
  king: "M-18-14L-23-40L-10-28L0-45L10-28L23-40L18-14Z",
  queen: "M-18-14L-22-34Q-13-22-9-39Q-3-26 0-43Q3-26 9-39Q13-22 22-34L18-14Z",
  jack: "M-19-14Q-24-34 0-33Q10-46 23-43Q21-34 13-30Q22-25 19-14Z",
};

function pip(suit, x, y, scale, upright = y <= 0) {
  const transform = `translate(${x} ${y}) scale(${scale}) rotate(${upright ? 0 : 180})`;
  return svg("path", { d: SUITS[suit], transform });
}

function middle(rank, suit) {
  if (rank === "ace") return pip(suit, 0, 0, 2.7);
  if (rank in HEADWEAR) {
    return [
      svg("rect.court", { x: -28, y: -54, width: 56, height: 108, rx: 4 }),
      svg("path.gold", { d: `${HEADWEAR[rank]}M-18-11H18V-6H-18Z` }),
      pip(suit, 0, 23, 2, true),
    ];
  }
  const [sides, centre] = PIPS[rank];
  return [
    sides.map((y) => [pip(suit, -19, y, 0.95), pip(suit, 19, y, 0.95)]),
    centre.map((y) => pip(suit, 0, y, sides.length ? 0.95 : 1.3)),
  ];
}

/** With no name, a blank card. */
export function cardFace(name) {
  const paper = svg("rect.paper", { x: -49.5, y: -69.5, width: 99, height: 139, rx: 8 });
  const face = svg(
    "svg.playing-card",
    { viewBox: "-50 -70 100 140", role: "img", "aria-label": name ?? "blank card" },
    paper,
  );
  if (!name) return face;
  const [rank, suit] = name.split(" of ");
  const index = rank in PIPS ? rank : rank[0].toUpperCase();
  const corner = (degrees) =>
    svg(
      "g",
      { transform: `rotate(${degrees})` },
      svg("text", { x: -39, y: -52 }, index),
      pip(suit, -39, -43, 0.5),
    );
  face.append(svg(`g.${suit}`, corner(0), corner(180), middle(rank, suit)));
  return face;
}

/** A card that stays in place while its print comes and goes, which flickers far less. */
export function flashingCard() {
  const node = el(".flashing-card", cardFace(null));
  return { node, show: (name) => node.replaceChildren(cardFace(name)) };
}

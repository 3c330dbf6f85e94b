// The running decoder's answer: LEDs, which follow its command, and the evidence behind it.

import { followDecisions } from "../../lib/decisions.js";
import { el } from "../../lib/dom.js";
import { percent } from "../../lib/wording.js";
import { stripChart } from "./strip.js";

const SIDES = ["left", "right", "third", "fourth", "fifth", "sixth", "seventh", "eighth"];

function led(side) {
  const lamp = el("div.led-lamp", {}, "off");
  const name = el("span.led-name", {}, side);
  const share = el("strong", {}, "–");
  return { side, lamp, name, share, element: el(`div.led.led-${side}`, {}, lamp, name, share) };
}

/** One LED for each of `names`, until a decoder gives its own. */
export function liveCard(page, names = SIDES.slice(0, 2)) {
  const sides = SIDES.slice(0, names.length);
  const leds = sides.map(led);
  const strips = [0, 2, 4, 6]
    .filter((at) => sides[at])
    .map((at) => stripChart(sides.slice(at, at + 2)));
  let shown = names;
  const status = el("p.use-status", { role: "status" });
  function show(text, lit = null, evidence = null) {
    leds.forEach(({ side, element, lamp, share }) => {
      element.classList.toggle("lit", side === lit);
      lamp.textContent = side === lit ? "ON" : "off";
      share.textContent = evidence ? percent(evidence[side]) : "–";
    });
    if (status.textContent !== text) status.textContent = text;
  }

  show("Not decoding.");
  function onDecoder(decoder) {
    show(decoder ? "Rest for a few seconds, while the decoder settles." : "Not decoding.");
    shown = decoder ? [...new Set([...decoder.leds, ...decoder.classes])] : names;
    leds.forEach(({ name, element }, index) => {
      name.textContent = shown[index];
      element.hidden = index >= shown.length;
    });
    strips.forEach((strip, index) => {
      const [above, below] = shown.slice(2 * index, sides.length);
      strip.setNames(above, below);
      if (decoder) strip.setThreshold(decoder.threshold);
    });
  }
  function onDecision({ time_s, abstained, reason, probabilities, intent, command }) {
    const share = (at) => (intent ?? probabilities)[shown[at]] ?? 0;
    const evidence = abstained
      ? null
      : Object.fromEntries(sides.map((side, at) => [side, share(at)]));
    const lit = sides[shown.indexOf(command)] ?? null;
    const rule = "Decoding. An LED lights when its line stays past the dashes.";
    show(abstained ? `No answer: ${reason}.` : rule, lit, evidence);
    for (const strip of strips) strip.add({ timeS: time_s, evidence, lit });
  }
  followDecisions(page, { onDecoder, onDecision, onSilence: show });
  const lamps = leds.map(({ element }) => element);
  const charts = strips.map(({ element }) => element);
  return el("section.card.stack.live", el("div.leds", lamps), charts, status);
}

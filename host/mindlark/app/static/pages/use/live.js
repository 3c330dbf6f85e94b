// The running decoder's answer: two LEDs, which follow its command, and the evidence behind it.

import { el } from "../../lib/dom.js";
import { state } from "../../lib/events.js";
import { percent } from "../../lib/wording.js";
import { stripChart } from "./strip.js";

const SILENCE_MS = 1000; // as on the receiver

function led(side) {
  const lamp = el("div.led-lamp", {}, "off");
  const name = el("span.led-name", {}, side);
  const share = el("strong", {}, "–");
  return { side, lamp, name, share, element: el(`div.led.led-${side}`, {}, lamp, name, share) };
}

export function liveCard(page) {
  const leds = [led("left"), led("right")];
  const strip = stripChart();
  const status = el("p.use-status", { role: "status" });
  let silence;
  function show(text, lit = null, evidence = null) {
    clearTimeout(silence);
    leds.forEach(({ side, element, lamp, share }, index) => {
      element.classList.toggle("lit", side === lit);
      lamp.textContent = side === lit ? "ON" : "off";
      share.textContent = evidence ? percent(evidence[index]) : "–";
    });
    if (status.textContent !== text) status.textContent = text;
  }

  show("Not decoding.");
  page.on("decoder", (decoder) => {
    show(decoder ? "Rest for a few seconds, while the decoder settles." : "Not decoding.");
    leds.forEach(({ name, side }, index) => {
      name.textContent = decoder?.leds[index] ?? side;
    });
    if (decoder) strip.setThreshold(decoder.threshold);
  });
  page.on("decision", ({ time_s, abstained, reason, probabilities, intent, command }) => {
    const decoder = state("decoder");
    if (!decoder) return;
    const evidence = abstained ? null : decoder.leds.map((name) => (intent ?? probabilities)[name]);
    const lit = leds[decoder.leds.indexOf(command)]?.side ?? null;
    const rule = "Decoding. An LED lights when its line stays past the dashes.";
    show(abstained ? `No answer: ${reason}.` : rule, lit, evidence);
    strip.add({ timeS: time_s, evidence, lit });
    silence = setTimeout(() => show("No decisions: the signal has stopped."), SILENCE_MS);
  });
  page.onLeave(() => clearTimeout(silence));
  const lamps = leds.map(({ element }) => element);
  return el("section.card.stack", el("div.leds", lamps), strip.element, status);
}

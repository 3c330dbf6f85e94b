// The running decoder's answer: two LEDs, and the probability of each class.

import { el } from "../../lib/dom.js";
import { state } from "../../lib/events.js";
import { ledClasses, ledLevel, receiverLeds } from "../../lib/receiver_leds.js";
import { percent } from "../../lib/wording.js";

function led(side) {
  const lamp = el("div.led-lamp", {}, "off");
  const name = el("span.led-name", {}, side);
  const share = el("strong", {}, "–");
  return { side, lamp, name, share, element: el(`div.led.led-${side}`, {}, lamp, name, share) };
}

export function liveCard(page) {
  const leds = [led("left"), led("right")];
  const gauge = el("div.use-gauge", { "aria-hidden": "true" }, el("i", {}));
  const status = el("p.use-status", { role: "status" });
  const say = (text) => {
    if (status.textContent !== text) status.textContent = text;
  };
  const showShares = (level, shares) => {
    gauge.style.setProperty("--second", level);
    leds.forEach(({ share }, index) => {
      share.textContent = shares ? percent(shares[index]) : "–";
    });
  };
  const light = receiverLeds((lit, silent) => {
    for (const { side, element, lamp } of leds) {
      element.classList.toggle("lit", side === lit);
      lamp.textContent = side === lit ? "ON" : "off";
    }
    if (!silent) return;
    showShares(0.5, null);
    if (state("decoder")) say("No decisions: the signal has stopped.");
  });

  say("Not decoding.");
  page.on("decoder", (decoder) => {
    say(decoder ? "Waiting for a few seconds of signal." : "Not decoding.");
    leds.forEach(({ name, side }, index) => {
      name.textContent = decoder ? ledClasses(decoder.classes)[index] : side;
    });
  });
  page.on("decision", ({ abstained, reason, probabilities }) => {
    const decoder = state("decoder");
    if (!decoder) return;
    const { classes } = decoder;
    const level = abstained ? 0.5 : ledLevel(classes, probabilities);
    light(level);
    showShares(level, abstained ? null : ledClasses(classes).map((name) => probabilities[name]));
    const rule = classes.length > 2 ? "when its class leads clearly" : "above 60%";
    say(abstained ? `No answer: ${reason}.` : `Decoding. An LED lights ${rule}.`);
  });
  return el(
    "section.card.stack",
    {},
    el(
      "div.leds",
      {},
      leds.map(({ element }) => element),
    ),
    gauge,
    status,
  );
}

// The running clench decoder: a bar against its threshold, and the last half minute of it.

import { followDecisions } from "../../lib/decisions.js";
import { el } from "../../lib/dom.js";
import { stripChart } from "../use/strip.js";

export function meterCard(page) {
  const bar = el(
    ".clench-meter",
    { role: "meter", "aria-label": "Muscle activity", "aria-valuemin": 0, "aria-valuemax": 1 },
    el(".clench-level"),
    el(".clench-threshold", el("span", "threshold")),
  );
  const lamp = el(".led-lamp");
  const led = el(".led.led-left", lamp);
  const strip = stripChart(["left"]);
  const status = el("p.use-status", { role: "status" });

  function show(text, level = 0, isOn = false) {
    bar.style.setProperty("--level", level);
    bar.ariaValueNow = level.toFixed(2);
    for (const node of [bar, led]) node.classList.toggle("lit", isOn);
    lamp.textContent = isOn ? "ON" : "off";
    if (status.textContent !== text) status.textContent = text;
  }

  strip.setNames("clench");
  function onDecoder(decoder) {
    show(decoder ? "Relax your jaw for a moment." : "Not decoding. Press Start.");
    bar.style.setProperty("--threshold", decoder?.threshold ?? 0);
    bar.classList.toggle("idle", !decoder);
    if (decoder) strip.setThreshold(decoder.threshold);
  }
  function onDecision({ time_s, abstained, reason, probabilities, command }) {
    const level = abstained ? 0 : (probabilities.clench ?? 0);
    const rule = "Clench to push the bar past the threshold.";
    show(abstained ? `No answer: ${reason}.` : rule, level, Boolean(command));
    strip.add({
      timeS: time_s,
      evidence: abstained ? null : { left: level },
      lit: command && "left",
    });
  }
  followDecisions(page, { onDecoder, onDecision, onSilence: show });
  return el("section.card.stack.live", el(".clench-row", bar, led), strip.element, status);
}

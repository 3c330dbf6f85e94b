// The one control that trades hits against false switch-ons, and what to expect of it.

import { choose, chosen as kept } from "../../lib/choices.js";
import { el, field } from "../../lib/dom.js";
import { NO_SWITCH, switchStats } from "../../lib/switch_figures.js";

const LEVELS = 5;

/**
 * `chosen()` gives the library's entry for the model in `select`, and `notes()` what is unwise
 * about it. Only imagery has `budgets`.
 */
export function sensitivityControl(select, chosen, budgets, notes = () => []) {
  const slider = el("input", { type: "range", min: 1, max: LEVELS, step: 1 });
  const hint = el("span");
  const control = field("Sensitivity", slider, hint);
  const expected = el("div.stack", { "aria-live": "polite" });
  const level = () => (chosen().sensitivity ? slider.valueAsNumber : null);

  function show() {
    control.hidden = !level();
    const warnings = notes().map((text) => el("p.note.warn", text));
    if (!level()) {
      const plain = el("p.note.warn", `${NO_SWITCH} Calibrate and train again to get one.`);
      return expected.replaceChildren(...(warnings.length ? warnings : [plain]));
    }
    hint.textContent = budgets
      ? `${level()} of ${LEVELS}: up to about ${budgets[level() - 1]} false switch-ons a ` +
        "minute in a long rest. Higher gives more hits."
      : `${level()} of ${LEVELS}. Higher answers sooner, and lights more often by mistake.`;
    const figures = chosen().score?.switch_levels?.[level() - 1];
    expected.replaceChildren(...(figures ? [switchStats(figures)] : []), ...warnings);
  }
  const key = () => `sensitivity/${select.value}`;
  function set(sensitivity = null) {
    slider.value = sensitivity ?? kept(key()) ?? chosen().sensitivity ?? 1;
    slider.dispatchEvent(new Event("shown"));
    show();
  }
  slider.addEventListener("input", () => {
    choose(key(), slider.value);
    set();
  });
  select.addEventListener("input", () => set());
  set();
  return { slider, level, set, element: el("div.stack", control, expected) };
}

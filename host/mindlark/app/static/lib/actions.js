// Whether the running decoder fires the actions. The server keeps that, for every page and tab.

import { post } from "./api.js";
import { el, note } from "./dom.js";
import { state } from "./events.js";

const usualHint = () =>
  el("span", "As the ", el("a", { href: "#/actions" }, "Actions page"), " binds them.");

export function firingControl(page, hint = usualHint()) {
  const { node, say, sayRefusal } = note();
  async function onchange() {
    try {
      await post("/api/actions/fire", { on: tick.checked });
      keepFromOwnKeys(tick, tick.checked);
    } catch (error) {
      tick.checked = state("actions").on;
      sayRefusal(error);
    }
  }
  const tick = el("input", { type: "checkbox", onchange });
  page.on("actions", ({ on, note }) => {
    tick.checked = on;
    say(note);
  });
  const label = el("label.choice", tick, el("span", "Fire the actions", el("small", hint)));
  return el(".stack", label, node);
}

/** An action's Space or Enter would press the control that has the focus. */
export function keepFromOwnKeys(control, areOn = state("actions")?.on) {
  if (areOn) control.blur();
}

export const firedText = ({ action, on, state }) => `${on}: action ${action} ${state}`;

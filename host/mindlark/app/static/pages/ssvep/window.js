// The targets alone, in a small window to keep beside the program that gets the keys.

import { firedText } from "../../lib/actions.js";
import { ApiError } from "../../lib/api.js";
import { el, note } from "../../lib/dom.js";
import { address } from "../../lib/router.js";
import { lightsRun } from "./run.js";
import { agreement, warningCard } from "./safety.js";
import { loadSetup } from "./settings.js";

export function openWindow(request, lights) {
  const size = `popup,width=720,height=${lights.length > 2 ? 620 : 320}`;
  if (!open(address("targets", request), "mindlark-lights", size)) {
    throw new ApiError("The browser blocked the window.", "Allow pop-ups for this address.");
  }
}

export async function mount(root, page) {
  const { sensitivity, ...asked } = Object.fromEntries(page.params);
  const setup = await loadSetup(root, page, asked);
  if (!setup || page.signal.aborted) return;
  const request = () => ({ ...asked, ...agreement(), sensitivity: Number(sensitivity) || null });
  const run = lightsRun(page, setup, request, (isRunning) => {
    start.disabled = isRunning;
    stop.disabled = !isRunning;
  });
  // An action may click where the pointer was left, on Start, so Stop is at the other end.
  const start = el("button.primary", { type: "button", onclick: run.start }, "Start");
  const stop = el("button.danger", { type: "button", onclick: run.stop, disabled: true }, "Stop");
  const ignore = (event) => run.isRunning() && event.key !== "Escape" && event.preventDefault();
  for (const type of ["keydown", "keyup", "contextmenu"]) {
    addEventListener(type, ignore, { signal: page.signal });
  }

  const fired = el("span.muted.fired", { role: "status" });
  const trouble = note();
  page.on("actions", ({ on, note, fired: [latest] }) => {
    fired.textContent = on ? (latest ? firedText(latest) : "") : "The actions are off.";
    trouble.say(note);
  });
  const card = el(
    "section.card.targets-card",
    run.targets,
    el(".actions", start, fired, stop),
    el(
      "p.stop-hint",
      "If you feel unwell, press Stop or close this window. ",
      el("kbd", "Esc"),
      " works only while a Mindlark window has the focus.",
    ),
  );
  root.append(
    warningCard(setup.warning, (hasAgreed) => {
      card.hidden = !hasAgreed;
      return run.targets;
    }),
    card,
    ...run.notes,
    trouble.node,
  );
}

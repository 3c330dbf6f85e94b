// Starts and stops the decoder with a chosen model and an optional OSC target.

import { firingControl, keepFromOwnKeys } from "./actions.js";
import { post } from "./api.js";
import { button, el, field } from "./dom.js";
import { state } from "./events.js";
import { receiverField } from "./receiver_field.js";
import { address } from "./router.js";

/** Whether the asked model runs only on its task's own page. If so, that page takes over. */
export function sentToOwnPage(page, models) {
  const model = page.params.get("model");
  const pages = models.find(({ name }) => name === model)?.pages;
  if (pages?.only_there) location.replace(address(pages.use, { model }));
  return Boolean(pages?.only_there);
}

/** A list of `{name, text}` with the asked or running model chosen. Any other decoder stops. */
export async function modelSelect(page, choices) {
  const running = state("decoder")?.model;
  const wanted = page.params.get("model") ?? running;
  const select = el(
    "select",
    choices.map(({ name, text }) => el("option", { value: name }, text ?? name)),
  );
  if (choices.some(({ name }) => name === wanted)) select.value = wanted;
  if (running && running !== select.value) await post("/api/use/stop");
  return select;
}

/**
 * `describe(name)` gives the line under the chosen model. `more` goes beside the button, and
 * `sensitivity` is the control of a model's switch.
 */
export function decoderControls(
  page,
  select,
  { describe, oscHint = undefined, more = null, sensitivity = null },
) {
  const { input: osc, element: receiver } = receiverField(oscHint);
  const start = () =>
    post("/api/use/start", {
      model: select.value,
      osc: osc.value,
      sensitivity: sensitivity?.level(),
    });
  const toggle = button(
    "Start",
    () => {
      keepFromOwnKeys(toggle);
      return state("decoder") ? post("/api/use/stop") : start();
    },
    "primary",
  );
  page.on("decoder", (decoder) => {
    toggle.textContent = decoder ? "Stop" : "Start";
  });

  const hint = el("span", describe(select.value));
  select.addEventListener("change", () => {
    hint.textContent = describe(select.value);
  });
  for (const input of [select, osc, sensitivity?.slider])
    input?.addEventListener("change", () => state("decoder") && start());
  return el(
    "section.card.stack",
    field("Model", select, hint),
    sensitivity?.element,
    receiver,
    firingControl(page),
    el(".actions", toggle, more),
  );
}

// Starts and stops the decoder with a chosen model and an optional OSC target. While it runs, the
// controls show what the server decodes with.

import { firingControl, keepFromOwnKeys } from "./actions.js";
import { orderedPost } from "./api.js";
import { clearError } from "./banner.js";
import { askedModel, remembered } from "./choices.js";
import { button, el, field, hasOption } from "./dom.js";
import { receiverField } from "./receiver_field.js";
import { address } from "./router.js";
import { ownDecoder } from "./running.js";

/** Whether the asked model runs only on its task's own page. If so, that page takes over. */
export function sentToOwnPage(page, models) {
  const model = page.params.get("model");
  const pages = models.find(({ name }) => name === model)?.pages;
  if (pages?.only_there) location.replace(address(pages.use, { model }));
  return Boolean(pages?.only_there);
}

/** A list of `{name, text}`, with the asked or remembered model chosen. */
export function modelSelect(page, choices) {
  askedModel(page, `model/${page.id}`);
  const option = ({ name, text }) => el("option", { value: name }, text ?? name);
  return remembered(`model/${page.id}`, el("select", choices.map(option)));
}

/**
 * `describe(name)` gives the line under the chosen model. `more` goes beside the button, and
 * `sensitivity` is the control of a model's switch.
 */
export function decoderControls(
  page,
  select,
  { describe, sensitivity, oscHint = undefined, more = null },
) {
  const receiver = receiverField(page, oscHint);
  const hint = el("span");
  const strange = el("p.note.warn", { hidden: true });
  // In order, or the restart that leaving a field asks for could follow the Stop that left it.
  const post = orderedPost();
  async function start() {
    clearError();
    const request = {
      model: select.value,
      osc: receiver.input.value,
      sensitivity: sensitivity.level(),
    };
    await post("/api/use/start", request).catch((error) => {
      follow(true);
      throw error;
    });
  }
  const toggle = button(
    "Start",
    () => {
      keepFromOwnKeys(toggle);
      return ownDecoder(page.id) ? post("/api/use/stop") : start();
    },
    "primary",
  );
  function pick(name) {
    select.value = name;
    select.dispatchEvent(new Event("input"));
  }
  const asked = page.params.get("model");
  const swap = button(`Switch to ${asked}`, () => {
    pick(asked);
    toggle.focus();
    return start();
  });
  swap.hidden = !hasOption(select, asked);

  /** After a refusal, the target keeps what was typed, to be corrected. */
  function follow(wasRefused = false) {
    const decoder = ownDecoder(page.id);
    toggle.textContent = decoder ? "Stop" : "Start";
    swap.hidden ||= !decoder || decoder.model === asked;
    strange.hidden = !decoder || hasOption(select, decoder.model);
    strange.textContent = `${decoder?.model} is decoding, and is not in this list.`;
    if (!decoder || !strange.hidden) return;
    if (select.value !== decoder.model) pick(decoder.model);
    sensitivity.set(decoder.sensitivity);
    receiver.showRunning(wasRefused);
  }

  const showHint = () => {
    hint.textContent = describe(select.value);
  };
  showHint();
  select.addEventListener("input", showHint);
  for (const input of [select, receiver.input, sensitivity.slider])
    input.addEventListener("change", () => ownDecoder(page.id) && start());
  for (const topic of ["decoder", "osc"]) page.on(topic, () => follow());
  return el(
    "section.card.stack",
    field("Model", select, hint),
    strange,
    sensitivity.element,
    receiver.element,
    firingControl(page),
    el(".actions", toggle, swap, more),
  );
}

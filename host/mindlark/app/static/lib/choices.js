// What the user has set. The server keeps it, for reloads, other tabs and other days.

import { orderedPost } from "./api.js";
import { hasOption } from "./dom.js";
import { on, state } from "./events.js";

const unconfirmed = new Map();
const post = orderedPost(); // so that the last choice stands

on("choices", (kept) => {
  for (const [key, value] of unconfirmed) {
    if (JSON.stringify(kept?.[key]) === JSON.stringify(value)) unconfirmed.delete(key);
  }
});

export const chosen = (key) => unconfirmed.get(key) ?? state("choices")?.[key];

/** `value` is a text or a list of them. Resolves once it is saved. */
export function choose(key, value) {
  unconfirmed.set(key, value);
  return post("/api/choices", { key, value }, { keepalive: true });
}

/** Give an input or a select its remembered value, and remember each change. Returns it. */
export function remembered(key, control) {
  const value = chosen(key);
  const isOffered = !control.options || hasOption(control, value);
  if (value !== undefined && isOffered) control.value = value;
  control.addEventListener("input", () => choose(key, control.value));
  return control;
}

/** The model that the address asks for, which becomes a choice: Back must not ask again. */
export function askedModel(page, key) {
  const model = page.params.get("model");
  if (model === null) return undefined;
  choose(key, model);
  history.replaceState(null, "", location.hash.replace(/[?&]model=[^&]*/, ""));
  return model;
}

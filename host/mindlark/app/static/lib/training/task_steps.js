// The lettered links between the steps of a task's page.

import { el } from "../dom.js";

/** `steps` maps each step's id to its `{title}`. */
export function stepLinks(pageId, steps, current) {
  const link = ([id, { title }], index) =>
    el(
      "a",
      { href: `#/${pageId}?step=${id}`, "aria-current": id === current ? "step" : null },
      el("span.step-number", { "aria-hidden": true }, "ABC"[index]),
      title,
    );
  return el(".task-steps", Object.entries(steps).map(link));
}

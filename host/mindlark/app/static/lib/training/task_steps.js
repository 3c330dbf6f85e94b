// The lettered links between the steps of a task's page.

import { el } from "../dom.js";

/** Each step is `{href, title, isCurrent}`. */
export function letteredLinks(steps) {
  const link = ({ href, title, isCurrent }, index) =>
    el(
      "a",
      { href, "aria-current": isCurrent ? "step" : null },
      el("span.step-number", { "aria-hidden": true }, "ABCD"[index]),
      title,
    );
  return el(".task-steps", steps.map(link));
}

/** `steps` maps each step's id to its `{title}`. */
export function stepLinks(pageId, steps, current) {
  const step = ([id, { title }]) => ({
    href: `#/${pageId}?step=${id}`,
    title,
    isCurrent: id === current,
  });
  return letteredLinks(Object.entries(steps).map(step));
}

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

/**
 * For the router: the step that the address names, or else the `usual` one, with the `links` to
 * all. `steps` maps each id to `{title, mount, needsSource, trains}`, and `mount` gets `settings`.
 */
export function chosenStep(page, steps, usual, settings) {
  const asked = page.params.get("step");
  const id = Object.hasOwn(steps, asked) ? asked : usual;
  const link = ([one, { title }]) => ({
    href: `#/${page.id}?step=${one}`,
    title,
    isCurrent: one === id,
  });
  const mount = (root) => steps[id].mount(root, page, settings);
  return { ...steps[id], id, mount, links: letteredLinks(Object.entries(steps).map(link)) };
}

// Choosing the electrodes, with a drawing of where they go.

import { headMap } from "../../lib/charts/head_map.js";
import { choose, chosen, remembered } from "../../lib/choices.js";
import { el, field, hasOption } from "../../lib/dom.js";

const OWN = "own";
const TYPED = "typed";

export function montageChooser(montages) {
  const select = el("select", { onchange: update, "data-option": "channels" });
  const names = el("input", { placeholder: "C3, Cz, C4", spellcheck: "false" });
  remembered("connect/names", names);
  let key = "";
  select.addEventListener("input", () => choose(key, select.value));
  const namesField = field("Electrode names", names, "10-20 names, in the order of the inputs.");
  const order = el("p.muted");
  const map = el("div");

  function update() {
    const montage = montages[select.value];
    namesField.hidden = select.value !== TYPED;
    order.hidden = !montage;
    order.textContent = montage ? `In order: ${montage.channels.join(", ")}.` : "";
    map.replaceChildren(montage ? headMap(montage.positions, () => ({}), order.textContent) : "");
  }

  return {
    /** A source that is `labelled` names its own electrodes; one that is `wired` must be told. */
    offer({ title, electrodes }) {
      key = `connect/montage/${title}`;
      const option = (value, text) => el("option", { value }, text);
      select.replaceChildren(
        ...(electrodes === "labelled" ? [option(OWN, "As the source names them")] : []),
        ...Object.keys(montages).map((name) => option(name, name[0].toUpperCase() + name.slice(1))),
        option(TYPED, "Other electrodes…"),
      );
      if (hasOption(select, chosen(key))) select.value = chosen(key);
      update();
    },
    node: (extra) =>
      el(".montage", el(".stack", field("Montage", select), namesField, order, extra), map),
    channels: () =>
      select.value === OWN ? null : select.value === TYPED ? names.value : select.value,
  };
}

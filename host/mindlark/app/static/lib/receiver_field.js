// Where decisions go: a remembered receiver or any address, and a test of it.

import { get, post } from "./api.js";
import { button, el, field, note } from "./dom.js";
import { state } from "./events.js";

const HINT = "Optional: a receiver's name or address, or another program's address.";
const IF_DARK = "If one stayed dark, check its wiring and which way round it is.";

/** Until the user has chosen, it holds the receiver that was flashed last. */
export function receiverField(hint = HINT) {
  const input = el("input", {
    type: "text",
    placeholder: "192.168.1.50:9000",
    spellcheck: "false",
    list: "receivers",
    value: state("osc") ?? "",
    oninput: () => show(),
  });
  const names = el("datalist", { id: "receivers" });
  const { node: outcome, say: show, sayRefusal: showRefusal } = note();

  function offer(receivers) {
    names.append(...receivers.map(([name, address]) => el("option", { value: name }, address)));
    if (receivers.length && !input.value && state("osc") == null) input.value = receivers.at(-1)[0];
  }

  async function test() {
    show("Watch the LEDs: left, then right.", "");
    const { passed, result, remedy } = await post("/api/receivers/test", { osc: input.value });
    show(`${result} ${passed ? IF_DARK : remedy}`, passed ? "good" : "bad");
  }

  get("/api/receivers").then(offer, showRefusal);
  const testButton = button("Test it", () => test().catch(showRefusal));
  const row = el(".apply", field("OSC target", input, hint), testButton);
  return { input, element: el(".stack", row, names, outcome) };
}

// Free use: a live meter, and a clench that fires the actions.

import { get, post } from "../../lib/api.js";
import { decoderControls, modelSelect } from "../../lib/decoder_controls.js";
import { button, el } from "../../lib/dom.js";
import { state } from "../../lib/events.js";
import { deployCard } from "../use/deploy.js";
import { sensitivityControl } from "../use/sensitivity.js";
import { meterCard } from "./meter.js";

const UNTUNED = { name: "clench", text: "No calibration", sensitivity: 3 };
const GESTURES = { Clench: "once", Twice: "twice", Hold: "long", Chew: "chew" };

function personCard() {
  const one = ([text, gesture]) => button(text, () => post("/api/clench/simulate", { gesture }));
  return el(
    "section.card.stack",
    el("h2", "The simulated person"),
    el(".actions", Object.entries(GESTURES).map(one)),
  );
}

export async function mount(root, page) {
  const own = (await get("/api/library/models")).filter(({ pages }) => pages?.use === "clench");
  const models = [UNTUNED, ...own];
  if (page.signal.aborted) return;
  const select = modelSelect(page, models);
  const chosen = () => models.find(({ name }) => name === select.value);
  const sensitivity = sensitivityControl(select, chosen);
  const describe = () => `It reads ${(chosen().channels ?? state("source").channels).join(", ")}.`;
  const deploy = deployCard(
    page,
    el("p", "The recorder can watch for a clench by itself, and light a receiver's left LED."),
    () => post("/api/use/deploy", { model: select.value, sensitivity: sensitivity.level() }),
  );
  deploy.allow(true);
  root.append(
    el(
      "p.lead",
      "One clench, two in a row and a long one can each have an ",
      el("a", { href: "#/actions" }, "action"),
      ". Three in a row are taken for chewing, and the switch waits until they stop.",
    ),
    el(
      ".columns",
      el(".stack", meterCard(page), state("source")?.simulated && personCard()),
      decoderControls(page, select, { describe, sensitivity }),
    ),
    deploy.element,
  );
}

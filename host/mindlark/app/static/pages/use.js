// Step 5: decode live with a trained model or the prior.

import { get } from "../lib/api.js";
import { decoderControls, modelSelect } from "../lib/decoder_controls.js";
import { el } from "../lib/dom.js";
import { state } from "../lib/events.js";
import { personChoice } from "../lib/person_choice.js";
import { scoreInBrief } from "../lib/wording.js";
import { deployCard } from "./use/deploy.js";
import { liveCard } from "./use/live.js";

const PRIOR = { name: "prior", text: "No calibration (the prior)" };
const HANDS = { Left: "left", Rest: null, Right: "right" };

export async function mount(root, page) {
  const models = (await get("/api/library/models")).filter(({ task }) => task === "imagery");
  const select = await modelSelect(page, [...models, PRIOR]);
  const controls = decoderControls(page, select, {
    describe(chosen) {
      const model = models.find(({ name }) => name === chosen);
      return model
        ? `Held out: ${scoreInBrief(model.score)}.`
        : "Fitted on other people. Your own model will usually do better.";
    },
    oscHint: "Optional: the address of the receiver or another program.",
    more: el("a.button", { href: "#/catch" }, "Next: play Catch"),
  });
  root.append(
    el(
      "div.stack",
      {},
      el("p.lead", {}, "Imagine moving a hand, and hold the thought for a few seconds."),
      el("div.columns", {}, liveCard(page), controls),
      el(
        "div.columns",
        {},
        state("source")?.simulated && personChoice(page, "The simulated person imagines", HANDS),
        deployCard(page, select),
      ),
    ),
  );
}

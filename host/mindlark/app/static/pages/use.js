// Decode live with a trained model or a ready-made one, such as the prior.

import { get } from "../lib/api.js";
import { decoderControls, modelSelect, sentToOwnPage } from "../lib/decoder_controls.js";
import { el } from "../lib/dom.js";
import { state } from "../lib/events.js";
import { personChoice } from "../lib/person_choice.js";
import { address } from "../lib/router.js";
import { scoreInBrief } from "../lib/wording.js";
import { imageryDeployCard } from "./use/deploy.js";
import { liveCard } from "./use/live.js";
import { sensitivityControl } from "./use/sensitivity.js";

const HANDS = { Left: "left", Rest: null, Right: "right" };

export async function mount(root, page) {
  const all = await get("/api/library/models");
  if (sentToOwnPage(page, all)) return;
  const own = all.filter(({ pages }) => pages?.use === "use");
  const models = [...own, ...(await get("/api/use/ready-made"))];
  const budgets = await get("/api/use/budgets");
  if (page.signal.aborted) return;
  const select = modelSelect(page, models);
  const chosen = () => models.find(({ name }) => name === select.value);
  const sensitivity = sensitivityControl(select, chosen, budgets);
  const next = el("a.button", "Next: play Catch");
  const lead = () => next.setAttribute("href", address("catch", { model: select.value }));
  select.addEventListener("input", lead);
  lead();
  const controls = decoderControls(page, select, {
    describe: () => chosen().about ?? `Held out: ${scoreInBrief(chosen().score)}.`,
    sensitivity,
    more: next,
  });
  root.append(
    el(
      "div.stack",
      {},
      el(
        "p.lead",
        {},
        "Imagine moving a hand for a few seconds to light its LED. Rest, and it goes dark.",
      ),
      el("div.columns", {}, liveCard(page), controls),
      el(
        "div.columns",
        {},
        state("source")?.simulated && personChoice(page, "The simulated person imagines", HANDS),
        imageryDeployCard(page, select, sensitivity),
      ),
    ),
  );
}

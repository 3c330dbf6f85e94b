// Train on today's flashes and earlier days'. With `model=NAME`, that model's report.

import { trainPage } from "../../lib/training/train_form.js";
import { cardsReport } from "./report.js";

export const train = (root, page) =>
  trainPage(root, page, {
    route: "cards/train",
    job: "cards-train",
    name: "cards",
    markers: "1=nontarget,2=target",
    hint: "Tick your own earlier days too, if the electrodes were in the same places.",
    first: ["No card recordings yet", "cards?step=calibrate", "Count cards first"],
    report: cardsReport,
    use: "Play with this model",
    again: "Train another",
  });

// Scores checks together, and tunes a ready-made decoder. `?model=NAME` shows a report.

import { modelReport } from "../../pages/train/report.js";
import { trainPage } from "./train_form.js";

/** `id` and `check` are pages, `name` starts a model's, and `markers` is an example of them. */
export const tunePage =
  ({ id, check, name, markers, lead }) =>
  (root, page) =>
    trainPage(root, page, {
      route: `${id}/train`,
      job: `${id}-train`,
      name,
      markers,
      title: "Checks",
      lead: `This is optional. Tick one person's checks to score them together. ${lead}`,
      first: ["No checks yet", check, "Do the check"],
      report: modelReport,
      use: "Use this model",
      again: "Tune another",
    });

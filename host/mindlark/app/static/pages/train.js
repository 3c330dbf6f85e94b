// Choose recordings and train. `#/train?model=NAME` shows a saved model's report.

import { trainPage } from "../lib/training/train_form.js";
import { modelReport } from "./train/report.js";

export const mount = (root, page) =>
  trainPage(root, page, {
    route: "train/start",
    job: "train",
    name: "model",
    markers: "T1=left,T2=right",
    hasRest: true,
    lead: "Fit a model to one person's recordings, and see how well it works.",
    first: ["No recordings of imagined movement yet", "calibrate", "Calibrate"],
    report: modelReport,
    use: "Use this model",
    again: "Train another",
  });

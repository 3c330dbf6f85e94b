// Choose recordings, sensors and a classifier. With `model=NAME`, that model's report.

import { get } from "../../lib/api.js";
import { chosen, remembered } from "../../lib/choices.js";
import { el, field } from "../../lib/dom.js";
import { trainPage } from "../../lib/training/train_form.js";
import { modelReport } from "../train/report.js";
import { sensorChoice } from "./sensors.js";

function classifierSelect() {
  const option = (name) => el("option", { value: name }, name || "default");
  // The list takes seconds to come, and Train may be pressed before.
  const first = new Set(["", chosen("classifier") ?? ""]);
  const select = el("select", { "data-option": "classifier" }, [...first].map(option));
  get("/api/directions/classifiers").then((names) =>
    select.append(...names.filter((name) => !first.has(name)).map(option)),
  );
  return remembered("classifier", select);
}

function sensorsAndClassifier() {
  const [sensors, classifier] = [sensorChoice(), classifierSelect()];
  const hint = "The best of many tries scores too well. Check it live.";
  return {
    element: [el("h2", "Sensors"), sensors.node, field("Classifier", classifier, hint)],
    offer: sensors.offer,
    chosen: () => ({ ...sensors.chosen(), classifier: classifier.value }),
  };
}

export const train = (root, page) =>
  trainPage(root, page, {
    route: "directions/train",
    job: "directions-train",
    name: "directions",
    markers: "1=baseline,2=left,3=right",
    more: sensorsAndClassifier,
    first: ["No recordings of directions yet", "directions?step=record", "Record first"],
    report: modelReport,
    use: "Steer with this model",
    again: "Train another",
  });

// Directions: `#/directions?step=record`, `train` or `live`.

import { get } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { state } from "../lib/events.js";
import { connectFirst } from "../lib/router.js";
import { stepLinks } from "../lib/training/task_steps.js";
import { live } from "./states/live.js";
import { record } from "./states/record.js";
import { train } from "./states/train.js";

const STEPS = {
  record: { title: "Record", mount: record, needsSource: true },
  train: { title: "Learn", mount: train, needsSource: false },
  live: { title: "Steer", mount: live, needsSource: true },
};

export async function mount(root, page) {
  const [settings, allModels] = await Promise.all([
    get("/api/directions/settings"),
    get("/api/library/models"),
  ]);
  const models = allModels.filter(({ task }) => task === "states");
  const asked = page.params.get("step");
  const usual = models.length && !state("recording") ? "live" : "record";
  const id = Object.hasOwn(STEPS, asked) ? asked : usual;
  const body = el(".stack");
  root.append(stepLinks("directions", STEPS, id), body);
  if (STEPS[id].needsSource && !state("source")) body.append(connectFirst());
  else await STEPS[id].mount(body, page, { ...settings, models });
}

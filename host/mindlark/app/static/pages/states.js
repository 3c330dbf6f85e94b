// Directions: `#/directions?step=record`, `train` or `live`.

import { get } from "../lib/api.js";
import { state } from "../lib/events.js";
import { chosenStep } from "../lib/training/task_steps.js";
import { live } from "./states/live.js";
import { record } from "./states/record.js";
import { train } from "./states/train.js";

const STEPS = {
  record: { title: "Record", mount: record, needsSource: true },
  train: { title: "Learn", mount: train, needsSource: false, trains: true },
  live: { title: "Steer", mount: live, needsSource: true },
};

export async function steps(page) {
  const [settings, allModels] = await Promise.all([
    get("/api/directions/settings"),
    get("/api/library/models"),
  ]);
  const models = allModels.filter(({ task }) => task === "states");
  const usual = models.length && !state("recording") ? "live" : "record";
  return chosenStep(page, STEPS, usual, { ...settings, models });
}

// The Train button of a task's page.

import { post } from "../api.js";
import { button, el } from "../dom.js";
import { state } from "../events.js";

/** Posts `request()`, hides while the job runs, and then goes to the new model's report. */
export function trainButton(page, task, request) {
  const topic = `job:${task}-train`;
  let awaited = state(topic)?.status === "running";
  const start = () => {
    awaited = true;
    return post(`/api/${task}/train`, request());
  };
  const actions = el(".actions", button("Train", start, "primary"));
  page.on(topic, (job) => {
    actions.hidden = job?.status === "running";
    if (awaited && job?.status === "done")
      page.go(task, { step: "train", model: job.result.model });
  });
  return actions;
}

// Scores checks together, and tunes a ready-made decoder. `?model=NAME` shows a report.

import { modelReport } from "../../pages/train/report.js";
import { get } from "../api.js";
import { button, el } from "../dom.js";
import { address } from "../router.js";
import { jobStatus } from "./job_status.js";
import { recordingList, trainable } from "./recording_list.js";
import { trainButton } from "./train_button.js";

async function showReport(root, page, id) {
  const model = page.params.get("model");
  const report = await get("/api/train/report", { model });
  if (report.pages.train !== id) return location.replace(address(report.pages.train, { model }));
  const actions = el(
    ".actions",
    button("Use this model", () => page.go(report.pages.use, { model }), "primary"),
    el("a.button", { href: address(id) }, "Tune another"),
  );
  root.append(modelReport(report, actions));
}

function chooser(page, recordings, { id, name, markers }) {
  const wanted = page.params.get("file") ?? recordings.find(({ task }) => task)?.name;
  const { list, eventsField, chosen } = recordingList(recordings, wanted, markers);
  return [
    el("h2", "Checks"),
    list,
    eventsField,
    trainButton(page, id, () => ({ ...chosen(), name })),
    jobStatus(page, `${id}-train`),
  ];
}

/** `id` and `check` are pages, `name` starts a model's, and `markers` is an example of them. */
export const tunePage = (task) => async (root, page) => {
  if (page.params.has("model")) return showReport(root, page, task.id);
  const recordings = trainable(await get("/api/library/recordings"), task.id);
  const none = [
    el("h2", "No checks yet"),
    el(".actions", el("a.button.primary", { href: address(task.check) }, "Do the check")),
  ];
  root.append(
    el("p.lead", `This is optional. Tick one person's checks to score them together. ${task.lead}`),
    el("section.card.stack", recordings.length ? chooser(page, recordings, task) : none),
  );
};

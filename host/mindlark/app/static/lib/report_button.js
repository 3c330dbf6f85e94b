// Makes the report of `mindlark analyze` on a recording, and links to it.

import { post } from "./api.js";
import { button, el } from "./dom.js";
import { jobStatus } from "./training/job_status.js";

export const reportButton = (recording, text, className = "") =>
  button(text, () => post("/api/report/start", { recording }), className);

/** The progress of the one report that is being made, and then the link. */
export function reportStatus(page) {
  const done = el("p.note.good", { role: "status", hidden: true });
  page.on("job:report", (job) => {
    done.hidden = job?.status !== "done";
    if (done.hidden) return;
    const { recording, folder } = job.result;
    const href = `/api/report?${new URLSearchParams({ recording })}`;
    done.replaceChildren(
      el("a", { href, target: "_blank" }, `Open the report on ${recording}`),
      `. Its tables are in the folder ${folder}.`,
    );
  });
  return el(".report-status", jobStatus(page, "report"), done);
}

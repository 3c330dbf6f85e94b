// A background job's progress, or why it failed.

import { explanation } from "../advice.js";
import { post } from "../api.js";
import { el } from "../dom.js";
import { state } from "../events.js";

/** Forget how the job ended, unless it is running. */
export function dismissJob(name) {
  if (state(`job:${name}`)) post("/api/jobs/dismiss", { name }).catch(() => {});
}

/**
 * An element that follows the job `name`. It is empty unless the job runs or has failed. An
 * ending that it has shown goes when the page is left.
 */
export function jobStatus(page, name) {
  const status = el("div.stack", { role: "status", hidden: true });
  page.on(`job:${name}`, (job) => {
    status.hidden = !job || job.status === "done";
    if (job?.status === "failed") {
      status.replaceChildren(el("p.note.bad", explanation(job.error)));
    } else if (job?.status === "running") {
      const bar = el("progress", { "aria-label": "Progress" });
      if (job.share) bar.value = job.share;
      status.replaceChildren(bar, el("p.muted", {}, job.text ?? ""));
    } else status.replaceChildren();
  });
  const here = location.hash;
  page.onLeave(() => location.hash !== here && dismissJob(name));
  return status;
}

// The form of every page that trains, and the report that it leads to.

import { advised } from "../advice.js";
import { get, post } from "../api.js";
import { choose, chosen, remembered } from "../choices.js";
import { button, el, field } from "../dom.js";
import { state } from "../events.js";
import { address } from "../router.js";
import { dismissJob, jobStatus } from "./job_status.js";
import { recordingList, trainable } from "./recording_list.js";

/** Whether the task with these `pages` trains on another page. If so, that page takes over. */
function sentToOwnPage(page, pages, query) {
  const isElsewhere = pages && pages.train !== page.id;
  if (isElsewhere) location.replace(address(pages.train, query));
  return isElsewhere;
}

async function showReport(root, page, { report: draw, use, again }) {
  const model = page.params.get("model");
  const report = await get("/api/train/report", { model });
  if (page.signal.aborted || sentToOwnPage(page, report.pages, { model })) return;
  const actions = el(
    ".actions",
    button(use, () => page.go(report.pages.use, { model }), "primary"),
    el("a.button", { href: address(page.id) }, again),
  );
  root.append(el(".stack", draw(report, actions)));
  root.querySelector(".verdict")?.focus({ preventScroll: true });
}

/** Stays while the job runs, so that the keyboard keeps its place. Then the report follows. */
function trainButton(page, { route, job: name }, request) {
  const isRunning = () => state(`job:${name}`)?.status === "running";
  let awaited = isRunning();
  const start = () => {
    if (isRunning()) return;
    awaited = true;
    return post(`/api/${route}`, request());
  };
  const train = button("Train", start, "primary");
  page.on(`job:${name}`, (job) => {
    train.textContent = isRunning() ? "Training…" : "Train";
    awaited &&= job?.status !== "failed";
    if (awaited && job?.status === "done") page.go(page.id, { model: job.result.model });
  });
  return train;
}

function form(page, recordings, task) {
  const input = (key, attributes) =>
    remembered(`${key}/${page.id}`, el("input", { type: "text", ...attributes }));
  const { list, ticked } = recordingList(page, recordings);
  const events = input("events", { placeholder: task.markers, "data-option": "events" });
  const rest = input("rest", { placeholder: "T0", "data-option": "rest" });
  // They belong to the ticked recordings, and must not narrow another's in silence.
  const channels = el("input", { placeholder: "Automatic", "data-option": "channels" });
  channels.addEventListener("input", () => {
    for (const { name } of ticked()) choose(`channels/${name}`, channels.value);
  });
  const name = input("name", { value: task.name, maxlength: 40 });
  const eventsField = field("Markers", events, "Which marker stands for which class.");
  const restField = field("Rest marker", rest, "Doing nothing. It keeps the switch off at rest.");
  const more = task.more?.();
  const train = trainButton(page, task, () => ({
    recordings: ticked().map((one) => one.name),
    events: eventsField.hidden ? "" : events.value,
    rest: restField.hidden ? "" : rest.value,
    channels: channels.value,
    name: name.value.trim() || task.name,
    ...more?.chosen(),
  }));

  const lacking = el("p.note.warn", { role: "status", hidden: true });
  let asked = 0;
  async function describe() {
    const [these, mine] = [ticked(), ++asked];
    eventsField.hidden = these.every((one) => one.task);
    restField.hidden = eventsField.hidden || !task.hasRest;
    channels.value = these.map(({ name }) => chosen(`channels/${name}`)).find(Boolean) ?? "";
    more?.offer(these);
    const why = these.length > 0 && eventsField.hidden && (await whatIsLacking(these));
    if (mine !== asked) return;
    lacking.hidden = !why;
    lacking.replaceChildren(...advised(why || ""));
    train.disabled = Boolean(why);
  }
  list.addEventListener("change", describe);
  describe();
  return el(
    "section.card.stack",
    { onchange: () => dismissJob(task.job) },
    el("h2", task.title ?? "Recordings"),
    task.hint && el("p.muted", task.hint),
    list,
    more?.element,
    el(
      ".train-fields",
      eventsField,
      restField,
      field("Channels", channels, "Optional: those to use, such as C3, Cz, C4."),
      field("Model name", name, "The date and time are added."),
    ),
    lacking,
    el(".actions", train),
    jobStatus(page, task.job),
  );
}

const whatIsLacking = (recordings) =>
  post("/api/train/lacking", { recordings: recordings.map(({ name }) => name) });

/** After a recording: the way to train on it, or what it lacks for that. */
export function trainOffer(page, trainPage, file, className = "primary") {
  const go = button("Train on this recording", () => page.go(trainPage, { file }), className);
  const together = el("a", { href: address(trainPage, { file }) }, "Choose recordings to train on");
  const node = el(".actions");
  whatIsLacking([{ name: file }]).then(
    (why) => node.append(why ? el("p.muted", advised(why), " ", together, ".") : go),
    (error) => node.append(el("p.muted", error.message)),
  );
  return node;
}

/**
 * With `?model=NAME` it shows `task.report`, else the form. `task` has the `route` and `job` of
 * its training, a model's `name`, an example of `markers`, and `first`: the title, page and button
 * of how to get a recording. `more()` gives further controls.
 */
export async function trainPage(root, page, task) {
  if (page.params.has("model")) return showReport(root, page, task);
  const all = await get("/api/library/recordings");
  const file = page.params.get("file");
  const asked = all.find(({ name }) => name === file);
  if (page.signal.aborted || sentToOwnPage(page, asked?.task && asked.pages, { file })) return;
  const recordings = trainable(all, page.id);
  const [title, firstPage, firstStep] = task.first;
  const none = el(
    "section.card.stack",
    el("h2", title),
    el(".actions", el("a.button.primary", { href: address(firstPage) }, firstStep)),
  );
  const library = el("a", { href: "#/library" }, "Library");
  const isAnyLeftOut = all.some(
    ({ task, error, markers }) => !task && (error || !Object.keys(markers).length),
  );
  root.append(
    el(
      ".stack",
      task.lead && el("p.lead", task.lead),
      recordings.length ? form(page, recordings, task) : none,
      isAnyLeftOut &&
        el(
          "p.muted",
          "Files that cannot be read, or have no markers, are only in the ",
          library,
          ".",
        ),
    ),
  );
}

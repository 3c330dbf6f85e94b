// The recordings, models and rounds so far, and where they are kept.

import { advised } from "../lib/advice.js";
import { get } from "../lib/api.js";
import { showNotice } from "../lib/banner.js";
import { button, el, focusOn } from "../lib/dom.js";
import { fileOptions } from "../lib/file_options.js";
import { reportButton, reportStatus } from "../lib/report_button.js";
import { address } from "../lib/router.js";
import { counted, duration, moment, scoreInBrief, tally } from "../lib/wording.js";
import { steererName } from "./catch/report.js";
import { sensorNames } from "./states/sensors.js";

function link(text, page, query) {
  const label = `${text}: ${query.file ?? query.model}`;
  return el("a.button", { href: address(page, query), "aria-label": label }, text);
}

function describeRecording(recording) {
  const { name, task, pages, trials, markers, duration_s, channels, simulated } = recording;
  const content = tally(trials) || tally(markers);
  const isTrainable = pages && tally(task ? trials : markers);
  const report = reportButton(name, "Report");
  report.ariaLabel = `Report: ${name}`;
  return {
    details: [
      simulated && "simulated person",
      content || "no markers",
      duration(duration_s),
      counted(channels.length, "channel"),
    ],
    links: [report, isTrainable && link(pages.train_verb, pages.train, { file: name })],
  };
}

function describeRound({ catches, boxes, chance, source, rating }) {
  const luck = chance.above_chance ? "better than luck" : "could be luck";
  return { details: [`${catches} of ${boxes} caught`, luck, rating && `rated ${rating}`, source] };
}

function describeModel({ name: model, pages, summary, score, channels, any_sensor, sensors }) {
  const size = any_sensor ? sensorNames(sensors) : counted(channels.length, "channel");
  return {
    details: [scoreInBrief(score), summary, size],
    links: [link("Report", pages.train, { model }), link(pages.use_verb, pages.use, { model })],
  };
}

/** `more(file)` goes under a file's line. */
function shelf(title, files, describe, empty, more = (_) => null) {
  const item = (file) => {
    const { details = [], links = [] } = file.error ? {} : describe(file);
    const line = [...details, moment(file.modified_s)].filter(Boolean).join(" · ");
    return el(
      "li",
      el(
        ".shelf-text",
        el("strong", file.name),
        file.error && el("span", advised(file.error)),
        el("span.muted", line),
      ),
      el(".actions", links),
      more(file),
    );
  };
  const list = files.length ? el("ul.shelf", {}, files.map(item)) : el("p.muted", {}, empty);
  return el("section.card.stack", {}, el("h2", {}, title), list);
}

function folderCard(path) {
  const copy = async () => {
    await navigator.clipboard.writeText(path);
    showNotice("The folder's path is copied.");
  };
  return el(
    "section.card.stack",
    {},
    el("h2", {}, "Folder"),
    el(
      "div.row",
      {},
      el("code.folder-path", {}, path),
      navigator.clipboard && button("Copy", copy),
    ),
    el(
      "p.muted",
      {},
      "These are ordinary files. Add, rename or delete them in its recordings, models and rounds folders.",
    ),
  );
}

/** For a file from another program: what was odd in it, and the fields that mend that. */
function reading(page, { name, task, error, notes = [] }) {
  if (
    task ||
    (name.endsWith(".xdf") && !error && !notes.length && page.params.get("file") !== name)
  )
    return null;
  async function applied() {
    page.params.set("file", name);
    history.replaceState(null, "", address("library", page.params));
    await page.remount();
    focusOn("[open] button");
  }
  const options = fileOptions(name, applied, page.params.get("file") === name);
  const said = notes.map((note) => el("small.muted", advised(note)));
  return el(".shelf-reading", said, options.element);
}

export async function mount(root, page) {
  const [folder, recordings, models, rounds] = await Promise.all(
    ["folder", "recordings", "models", "rounds"].map((part) => get(`/api/library/${part}`)),
  );
  const played = rounds.toReversed().map((round) => ({
    ...round,
    name: steererName(round.model),
    modified_s: Date.parse(round.played_utc) / 1000,
  }));
  root.append(
    folderCard(folder.path),
    shelf("Models", models, describeModel, "None yet. Train or Tune makes one from a recording."),
    shelf(
      "Recordings",
      recordings,
      describeRecording,
      "None yet. A check or a calibration makes one.",
      (recording) => reading(page, recording),
    ),
    shelf("Rounds of Catch", played, describeRound, "None yet. Each finished round is kept."),
    reportStatus(page),
  );
  setTimeout(() => root.querySelector("[open]")?.closest("li").scrollIntoView({ block: "center" }));
}

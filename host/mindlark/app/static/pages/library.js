// The recordings and models so far, and where they are kept.

import { get } from "../lib/api.js";
import { showNotice } from "../lib/banner.js";
import { button, el } from "../lib/dom.js";
import { counted, duration, moment, scoreInBrief, tally } from "../lib/wording.js";
import { TASK_PAGES } from "../pages.js";
import { sensorNames } from "./states/sensors.js";

function link(text, id, query) {
  const label = `${text}: ${query.file ?? query.model}`;
  return el(
    "a.button",
    { href: `#/${id}?${new URLSearchParams(query)}`, "aria-label": label },
    text,
  );
}

function describeRecording({ name, task, trials, markers, duration_s, channels }) {
  const content = tally(trials) || tally(markers);
  const train =
    task in TASK_PAGES
      ? link(task === "ssvep" ? "Score or tune" : "Train", TASK_PAGES[task], {
          step: "train",
          file: name,
        })
      : link("Train", "train", { file: name });
  return {
    details: [content || "no markers", duration(duration_s), counted(channels.length, "channel")],
    links: [tally(task ? trials : markers) && task !== "viewing" ? train : null],
  };
}

function describeModel({ name, task, score, classes, channels, sensors }) {
  const [model, size] = [name, counted(channels.length, "channel")];
  if (task === "p300") {
    return {
      details: [scoreInBrief(score), "card game (P300)", size],
      links: [
        link("Report", "cards", { step: "train", model }),
        link("Play", "cards", { step: "play", model }),
      ],
    };
  }
  if (task === "states") {
    return {
      details: [scoreInBrief(score), classes.join(", "), sensorNames(sensors)],
      links: [
        link("Report", "directions", { step: "train", model }),
        link("Steer", "directions", { step: "live", model }),
      ],
    };
  }
  if (task === "ssvep") {
    return {
      details: [scoreInBrief(score), `flickering lights (${classes.join(", ")})`, size],
      links: [link("Report", "tune", { model }), link("Use", "lights", { model })],
    };
  }
  return {
    details: [scoreInBrief(score), classes.join(" or "), size],
    links: [link("Report", "train", { model }), link("Use", "use", { model })],
  };
}

function shelf(title, files, describe, empty) {
  const item = (file) => {
    const { details, links } = file.error ? { details: [file.error], links: [] } : describe(file);
    const line = [...details, moment(file.modified_s)].join(" · ");
    return el(
      "li",
      {},
      el("div.shelf-text", {}, el("strong", {}, file.name), el("span.muted", {}, line)),
      el("div.actions", {}, links),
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
      "These are ordinary files. Add, rename or delete them in its recordings and models folders.",
    ),
  );
}

export async function mount(root) {
  const [folder, recordings, models] = await Promise.all(
    ["folder", "recordings", "models"].map((part) => get(`/api/library/${part}`)),
  );
  root.append(
    el(
      "div.stack",
      {},
      folderCard(folder.path),
      shelf("Models", models, describeModel, "None yet. Train or Tune makes one from a recording."),
      shelf(
        "Recordings",
        recordings,
        describeRecording,
        "None yet. A check or a calibration makes one.",
      ),
    ),
  );
}

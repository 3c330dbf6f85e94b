// Which sensors to train on, and which of the EEG inputs sit on muscles.

import { el } from "../../lib/dom.js";

const NAMES = { eeg: "EEG", emg: "Muscles (EMG)", imu: "Head motion", facial: "Facial codes" };

const box = (value, text, checked) =>
  el("label.choice", el("input", { type: "checkbox", value, checked }), text);
const values = (group, selector) => [...group.querySelectorAll(selector)].map(({ value }) => value);
const shared = ([first = [], ...rest]) =>
  first.filter((item) => rest.every((list) => list.includes(item)));

export const sensorNames = (sensors) => sensors.map((sensor) => NAMES[sensor] ?? sensor).join(", ");

/** `offer(recordings)` lists what they all hold. `chosen()` gives `{sensors, emg}`. */
export function sensorChoice() {
  const sensors = el(".choices.sensor-choices", { role: "group", "aria-label": "Sensors" });
  const muscles = el(".choices", { role: "group", "aria-label": "Channels that are EMG" });
  const marked = () => values(muscles, ":checked");
  let held = [];

  function listSensors() {
    const unticked = values(sensors, "input:not(:checked)");
    const present = new Set(held);
    if (marked().length > 0) present.add("emg");
    if (marked().length === muscles.children.length) present.delete("eeg");
    const offered = Object.entries(NAMES).filter(([sensor]) => present.has(sensor));
    sensors.replaceChildren(...offered.map(([id, text]) => box(id, text, !unticked.includes(id))));
  }

  function offer(recordings) {
    const before = marked();
    const channels = shared(recordings.map((recording) => recording.channels));
    muscles.replaceChildren(...channels.map((name) => box(name, name, before.includes(name))));
    held = shared(recordings.map((recording) => recording.sensors));
    listSensors();
  }

  muscles.addEventListener("change", listSensors);
  const node = el(
    ".stack",
    sensors,
    el(
      "p.muted",
      "EEG electrodes pick up eyes and muscles too, so EEG alone is not proof of thought.",
    ),
    el("details", el("summary", "Mark channels as EMG"), muscles),
  );
  return { node, offer, chosen: () => ({ sensors: values(sensors, ":checked"), emg: marked() }) };
}

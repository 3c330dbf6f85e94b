// Which sensors to train on, and which of the EEG inputs sit on muscles.

import { choose, chosen } from "../../lib/choices.js";
import { el } from "../../lib/dom.js";

const NAMES = { eeg: "EEG", emg: "Muscles (EMG)", imu: "Head motion", facial: "Facial codes" };

const box = (value, text, checked) =>
  el("label.choice", el("input", { type: "checkbox", value, checked }), text);
const values = (group, selector) => [...group.querySelectorAll(selector)].map(({ value }) => value);
const shared = ([first = [], ...rest]) =>
  first.filter((item) => rest.every((list) => list.includes(item)));

const group = (label, option) => ({
  role: "group",
  "aria-label": label,
  "data-option": option,
  tabindex: -1,
});

/** Keeps the list `key` up to date with one box, which is listed while its tick is `isListed`. */
function keepList(key, { value, checked }, isListed) {
  const others = (chosen(key) ?? []).filter((one) => one !== value);
  choose(key, checked === isListed ? [...others, value] : others);
}

export const sensorNames = (sensors) => sensors.map((sensor) => NAMES[sensor] ?? sensor).join(", ");

/** `offer(recordings)` lists what they all hold. `chosen()` gives `{sensors, emg}`. */
export function sensorChoice() {
  const sensors = el(".choices.sensor-choices", group("Sensors", "sensors"));
  const muscles = el(".choices", group("Channels that are EMG", "emg"));
  const marked = () => values(muscles, ":checked");
  let held = [];

  function listSensors() {
    const unticked = chosen("sensors/unticked") ?? [];
    const present = new Set(held);
    if (marked().length > 0) present.add("emg");
    if (marked().length === muscles.children.length) present.delete("eeg");
    const offered = Object.entries(NAMES).filter(([sensor]) => present.has(sensor));
    sensors.replaceChildren(...offered.map(([id, text]) => box(id, text, !unticked.includes(id))));
  }

  function offer(recordings) {
    const before = chosen("sensors/emg") ?? [];
    const channels = shared(recordings.map((recording) => recording.channels));
    muscles.replaceChildren(...channels.map((name) => box(name, name, before.includes(name))));
    held = shared(recordings.map((recording) => recording.sensors));
    listSensors();
  }

  sensors.addEventListener("change", ({ target }) => keepList("sensors/unticked", target, false));
  muscles.addEventListener("change", ({ target }) => {
    keepList("sensors/emg", target, true);
    listSensors();
  });
  const node = el(
    ".stack",
    sensors,
    el(
      "p.muted",
      "EEG electrodes pick up eyes and muscles too, so EEG alone is not proof of thought.",
    ),
    el(
      "details",
      { open: Boolean(chosen("sensors/emg")?.length) },
      el("summary", "Mark channels as EMG"),
      muscles,
    ),
  );
  return { node, offer, chosen: () => ({ sensors: values(sensors, ":checked"), emg: marked() }) };
}

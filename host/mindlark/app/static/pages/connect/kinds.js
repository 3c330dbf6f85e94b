// The kinds of source: what each asks of the user, and the request that opens it.

import { ApiError, post } from "../../lib/api.js";
import { chosen, remembered } from "../../lib/choices.js";
import { button, el, field } from "../../lib/dom.js";
import { state } from "../../lib/events.js";
import { fileOptions } from "../../lib/file_options.js";

export function kindsOfSource(offer) {
  return [
    simulated(),
    usb(offer),
    lsl(),
    muse(),
    brainflow(),
    wifi(offer.bridges),
    ble(),
    replay(offer.recordings),
  ];
}

function simulated() {
  return {
    title: "Simulated person",
    summary: "Try everything with no hardware",
    help: "Made-up EEG with blinks and mains hum, from someone who follows the cues.",
    electrodes: "wired",
    hasRate: true,
    request: () => ({ source: "sim" }),
  };
}

function usb({ ports, port_advice, example_port }) {
  const summary = el("span");
  function choices(found) {
    const known = found.find(({ is_known }) => is_known);
    summary.textContent = known ? `Found: ${known.label}` : "Mindlark recorder or OpenBCI Cyton";
    return found.map(({ source, label }) => [source, label]);
  }
  const ask = async () => choices(await post("/api/sources/usb"));
  const placeholder = `serial:${example_port}, or cyton:${example_port}`;
  const port = finder("Port", placeholder, "Look again", ask, `None found. ${port_advice}`);
  port.show(choices(ports));
  // Only a greeting tells a recorder from a NodeMCU, and it may reset a board in use.
  if (!state("source") && ports.some(({ may_be_recorder }) => may_be_recorder)) {
    const offered = port.input.value;
    ask().then((found) => port.input.value === offered && port.show(found));
  }
  return {
    title: "USB board",
    summary,
    help: "Wear a board only on its battery, and never a stock Mega with its USB cable in.",
    isPresent: ports.some(({ is_known }) => is_known),
    electrodes: "wired",
    hasRate: true,
    controls: port.node,
    request: () => ({ source: prefixed(needed(port.input, "port"), "serial", "cyton") }),
  };
}

function lsl() {
  const stream = finder("Stream name", "obci_eeg1", "Search the network", async () =>
    (await post("/api/sources/lsl")).map(({ source, label }) => [source, label]),
  );
  return {
    title: "LSL stream",
    summary: "OpenBCI GUI, muselsl, EmotivPRO",
    help: "Start the stream in its own program first. Its markers are recorded too.",
    electrodes: "labelled",
    controls: stream.node,
    request: () => ({ source: prefixed(needed(stream.input, "stream name"), "lsl") }),
  };
}

function muse() {
  return {
    title: "Muse",
    summary: "The headband",
    help: "Switch it on first. It suits looking at lights. It has no electrodes over the hand areas, so expect little from imagining.",
    request: () => ({ source: "muse" }),
  };
}

function brainflow() {
  return {
    title: "BrainFlow",
    summary: "Ganglion, Unicorn, Crown and more",
    help: "Name the board, and its port if it has one: ganglion:COM3. “synthetic” needs no hardware.",
    electrodes: "labelled",
    ...typed("brainflow", "Board", "synthetic"),
  };
}

function wifi(bridges) {
  return {
    title: "Wi-Fi recorder",
    summary: "Through its bridge",
    help: "Use the computer that flashed the bridge: it holds the key.",
    electrodes: "wired",
    hasRate: true,
    ...typed("wifi", "Address", "192.168.1.40", bridges.at(-1)),
  };
}

function ble() {
  return {
    title: "Bluetooth recorder",
    summary: "Bluetooth Low Energy",
    help: "Connect scans for this name, and lists what it saw if it is not there.",
    electrodes: "wired",
    ...typed("ble", "Device name", "Mindlark"),
  };
}

function replay(recordings) {
  const file = el(
    "select",
    recordings.map((name) => el("option", { value: name }, name)),
  );
  remembered("connect/file", file);
  const holder = el("div");
  let options;
  const showOptions = () => {
    options = fileOptions(file.value, null);
    holder.replaceChildren(options.element);
  };
  file.addEventListener("change", showOptions);
  showOptions();
  return {
    title: "Recording",
    summary: "Play a file from the data folder",
    help: recordings.length
      ? "It plays once, in real time."
      : "The data folder holds no recordings yet.",
    controls: recordings.length > 0 && [field("File", file), holder],
    async request() {
      const recording = needed(file, "recording");
      await options.save();
      return { recording };
    },
  };
}

function typed(scheme, label, placeholder, value) {
  const input = el("input", { placeholder, value, spellcheck: "false" });
  remembered(`connect/${scheme}`, input);
  return {
    controls: field(label, input),
    request: () => ({ source: prefixed(needed(input, label.toLowerCase()), scheme) }),
  };
}

/** A text field, and a button that looks for values to put in it. */
function finder(label, placeholder, action, find, whenNone = "None found.") {
  const input = remembered(`connect/${label}`, el("input", { placeholder, spellcheck: "false" }));
  const found = el(".actions", { role: "status" });
  const show = (choices) => {
    const likeliest = choices.find(([value]) => value === chosen(`connect/${label}`)) ?? choices[0];
    if (likeliest) input.value = likeliest[0];
    const picks = choices.map(([value, text]) =>
      button(text, () => Object.assign(input, { value }).dispatchEvent(new Event("input"))),
    );
    found.replaceChildren(...(picks.length ? picks : [el("span.muted", whenNone)]));
  };
  const search = button(action, async () => show(await find()));
  return { input, show, node: el(".finder", field(label, input), search, found) };
}

function needed(input, what) {
  if (input.value.trim()) return input.value.trim();
  input.focus();
  throw new ApiError(`No ${what} is given.`, "Give one, or choose another source.");
}

function prefixed(text, ...schemes) {
  return schemes.some((scheme) => text.startsWith(`${scheme}:`)) ? text : `${schemes[0]}:${text}`;
}

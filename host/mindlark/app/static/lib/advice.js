// The server words its advice for the command line, and says which parts of it are options. Here
// each option becomes a link to the app's own control, which is marked with `data-option`.

import { el } from "./dom.js";
import { state } from "./events.js";
import { recordingPage } from "./running.js";

const trains = () => Boolean(document.querySelector("main [data-trains]"));
const tunePage = () => document.querySelector("main [data-tune]")?.getAttribute("data-tune");

// `page` has the control. With none, it is in the form that this page shows with no model.
const CONTROLS = {
  events: { words: "the Markers field" },
  rest: { words: "the Rest marker field" },
  checks: { words: "Tick more checks.", page: () => tunePage() ?? "tune" },
  tune: { words: "Tune a model on your checks, which listens there.", page: () => "tune" },
  channels: { words: "the Montage on the Connect page", page: () => "connect" },
  frequencies: { words: "the Frequencies field", page: () => "look" },
  recording: { words: "Finish that recording first.", page: recordingPage },
};

// Flags in plain text. Any other is marked as one that the app lacks.
const FLAG = /(?<=^|[\s(])--([a-z][a-z-]*)/;
const FLAGS = {
  rate: { words: "Rate", page: filePage },
  "brainflow-board": { words: "BrainFlow board", page: filePage },
  "channel-names": { words: "Channel names", page: filePage },
};
const TRAINING_FLAGS = {
  channels: { words: "the Channels field" },
  sensors: { words: "Sensors" },
  emg: { words: "Mark channels as EMG" },
  classifier: { words: "Classifier" },
};

function filePage() {
  const ticked = document.querySelector("[data-foreign]:checked")?.getAttribute("value");
  const file = ticked ?? (state("source")?.played && state("source").name);
  return file ? `library?${new URLSearchParams({ file })}` : "library";
}

let awaited = null;

/** `text` as content for an element. `advice` is what the server sent beside it, if anything. */
export function advised(text, advice) {
  const parts = partsOf(text, advice).flatMap(withFlags);
  const isFirst = (option) => parts.find(({ name }) => name === option.name) === option;
  return parts.map((part) => (typeof part === "string" ? part : control(part, isFirst(part))));
}

export const mentions = (text, advice, option) =>
  partsOf(text, advice).some((part) => part.name === option);

export const explanation = ({ cause, remedy, advice }) => [
  el("strong", advised(cause, advice)),
  " ",
  ...advised(remedy, advice),
];

export const noteList = ({ notes, advice }) =>
  notes.map((note) => el("p.note.warn", advised(note, advice)));

/** For the router, once a page is shown: the link that led there may have left this to do. */
export function finishAdvice() {
  if (awaited && (location.hash !== awaited.href || offer(awaited))) awaited = null;
}

const partsOf = (text, advice) => (advice && Object.hasOwn(advice, text) ? advice[text] : [text]);

const withFlags = (part) =>
  typeof part === "string"
    ? part.split(FLAG).map((name, at) => (at % 2 ? { name, text: `--${name}` } : name))
    : [part];

function control(option, isFirst) {
  const known = { ...CONTROLS, ...FLAGS, ...(trains() && TRAINING_FLAGS) };
  if (!Object.hasOwn(known, option.name)) {
    return el("span", el("code", option.text), isFirst && " (command line only)");
  }
  const { words, page } = known[option.name];
  const href = page ? `#/${page()}` : formAddress();
  const onclick = (event) => {
    if (offer(option, event.target.closest("li") ?? document)) event.preventDefault();
    else if (location.hash !== href) awaited = { ...option, href };
  };
  const named = option.value ? `${option.value} in ${words}` : words;
  return el("a", { href, onclick }, (!isFirst && option.value) || named);
}

function formAddress() {
  const [id, query] = location.hash.split("?");
  const params = new URLSearchParams(query);
  params.delete("model");
  return params.size ? `${id}?${params}` : id;
}

/** Go to the option's control, and fill in a suggested value. False if this page has none. */
function offer({ name, value, is_example }, within = document) {
  const marked = `[data-option="${name}"]`;
  const input = within.querySelector(`[open] ${marked}`) ?? within.querySelector(marked);
  if (!(input instanceof HTMLElement) || input.matches(":disabled")) return false;
  input.closest("[hidden]")?.removeAttribute("hidden");
  input.closest("details")?.setAttribute("open", "");
  if (value && !is_example && input instanceof HTMLInputElement) {
    input.value = value;
    input.dispatchEvent(new Event("input"));
  }
  input.focus();
  return true;
}

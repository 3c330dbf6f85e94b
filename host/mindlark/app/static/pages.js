const CLENCH = { paradigm: "Clench", style: "clench", needsSource: true };
const LOOK = { paradigm: "Look", style: "ssvep" };
const TUNE = { title: "Tune", needsSource: false, trains: true };

// Each entry is pages/FILE.js with FILE.css. `file` is the `id` unless given. Steps go in this order.
// A page with `task`, a line that describes it, is listed in the Tasks menu. Pages with the same
// `paradigm` share one link, and are its lettered steps. `style` names a shared CSS file.
// One that `isWindow` opens in a small window of its own, with no navigation. One that `trains`
// has the form of train_form.js. A module gives `mount`, or else `steps` (see task_steps.js).
/**
 * @type {{id: string, title: string, needsSource: boolean, step?: boolean, file?: string,
 *   style?: string, task?: string, paradigm?: string, isWindow?: boolean, trains?: boolean}[]}
 */
export const PAGES = [
  { id: "connect", title: "Connect", step: true, needsSource: false },
  { id: "signal", title: "Signal", step: true, needsSource: true },
  { id: "choose", title: "Choose", step: true, needsSource: true },
  { ...CLENCH, id: "clench-check", file: "clench/check", title: "Check" },
  { ...CLENCH, id: "clench", file: "clench/free_use", title: "Free use" },
  { ...CLENCH, id: "clench-tune", file: "clench/tune", ...TUNE },
  { ...LOOK, id: "look", file: "ssvep/check", title: "Check", needsSource: true },
  { ...LOOK, id: "lights", file: "ssvep/free_use", title: "Free use", needsSource: true },
  { ...LOOK, id: "tune", file: "ssvep/tune", ...TUNE },
  { id: "calibrate", title: "Calibrate", paradigm: "Imagine", needsSource: true },
  { id: "train", title: "Train", paradigm: "Imagine", needsSource: false, trains: true },
  { id: "use", title: "Use", paradigm: "Imagine", needsSource: true },
  { id: "catch", title: "Catch", paradigm: "Imagine", needsSource: true },
  {
    id: "cards",
    file: "p300",
    title: "Guess my card",
    task: "Pick a card in silence (P300)",
    needsSource: false,
  },
  {
    id: "directions",
    file: "states",
    title: "Directions",
    task: "Four arrows from EEG, muscles and motion",
    needsSource: false,
  },
  {
    id: "viewing",
    title: "Viewing",
    task: "Rest and series of pictures, for a study",
    needsSource: true,
  },
  { id: "actions", title: "Actions", needsSource: false },
  {
    id: "targets",
    file: "ssvep/window",
    style: "ssvep",
    title: "Lights",
    needsSource: true,
    isWindow: true,
  },
  { id: "library", title: "Library", step: false, needsSource: false },
];

const LOOK = { way: "Look", style: "look" };

// Each entry is pages/FILE.js with FILE.css. `file` is the `id` unless given. Steps go in this order.
// A page with `task`, a line that describes it, is listed in the Tasks menu. Pages with the same
// `way` share one link, and are its lettered steps. `style` names the CSS file if it is shared.
export const PAGES = [
  { id: "connect", title: "Connect", step: true, needsSource: false },
  { id: "signal", title: "Signal", step: true, needsSource: true },
  { id: "choose", title: "Choose", step: true, needsSource: true },
  { ...LOOK, id: "look", file: "look/check", title: "Check", needsSource: true },
  { ...LOOK, id: "lights", file: "look/free_use", title: "Free use", needsSource: true },
  { ...LOOK, id: "tune", file: "look/tune", title: "Tune", needsSource: false },
  { id: "calibrate", title: "Calibrate", way: "Imagine", needsSource: true },
  { id: "train", title: "Train", way: "Imagine", needsSource: false },
  { id: "use", title: "Use", way: "Imagine", needsSource: true },
  { id: "catch", title: "Catch", way: "Imagine", needsSource: true },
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
  { id: "library", title: "Library", step: false, needsSource: false },
];

// The page that trains and reports on each kind of recording, if the Train step does not.
export const TASK_PAGES = { p300: "cards", states: "directions", ssvep: "tune" };

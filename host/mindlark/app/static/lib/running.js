// What is running, and where. No page ends it by being opened: it says so, and offers to.

import { post } from "./api.js";
import { button, el } from "./dom.js";
import { state } from "./events.js";
import { isPresenting } from "./stopping.js";

// The page of each cued session, by its topic.
const SESSIONS = {
  calibration: ["calibrate", "A calibration"],
  check: ["look", "A check of looking"],
  "clench-check": ["clench-check", "A check of clenching"],
  directions: ["directions?step=record", "Directions"],
  "cards-calibration": ["cards?step=calibrate", "A card calibration"],
  viewing: ["viewing", "Viewing"],
};
const CARDS = "cards?step=play";

/** Each is `{page, text, end, route}`. One that `needsTab` runs in the tab that started it. */
function activities() {
  if (state("catch")?.phase === "playing") {
    const text = "A round of Catch is being played.";
    return [{ page: "catch", text, end: "Stop it", route: "catch/stop" }];
  }
  const [recording, decoder] = [state("recording"), state("decoder")];
  const topic = Object.keys(SESSIONS).find((one) => state(one)?.recording === recording?.name);
  const [page, who] = (recording && SESSIONS[topic]) ?? ["signal", "Signal"];
  const paused = state(topic)?.phase === "paused" ? "is paused, and still" : "is";
  const needsTab = decoder?.has_lights || decoder?.page === CARDS;
  return [
    recording && {
      page,
      text: `${who} ${paused} recording ${recording.name}.`,
      end: "Finish it",
      route: topic ? `${topic}/finish` : "recording/stop",
    },
    decoder && {
      page: decoder.page,
      text: `${decoder.model} is decoding${needsTab ? ", for another tab or window" : ""}.`,
      end: "Stop it",
      route: "use/stop",
      needsTab,
    },
  ].filter(Boolean);
}

export const recordingPage = () => activities()[0]?.page ?? "signal";

/** The running decoder, if it is that of the page `id`. */
export const ownDecoder = (id) =>
  state("decoder")?.page === id && state("catch")?.phase !== "playing" ? state("decoder") : null;

/** Notes on what other pages and tabs are running. `onEnded()` follows the user's ending one. */
export function runningElsewhere(page, onEnded) {
  const node = el(".stack.running", { role: "status", hidden: true });
  const line = ({ page: where, text, end, route }) =>
    el(
      ".note.warn",
      el("p", text),
      el(
        ".actions",
        where !== page.id && el("a.button", { href: `#/${where}` }, "Go there"),
        button(end, () => post(`/api/${route}`).then(onEnded)),
      ),
    );
  let shown = "";
  const draw = () => {
    const isElsewhere = (one) => (one.needsTab ? !isPresenting() : one.page !== page.id);
    const others = state("online") ? activities().filter(isElsewhere) : [];
    if (JSON.stringify(others) === shown) return;
    shown = JSON.stringify(others);
    node.hidden = others.length === 0;
    node.replaceChildren(...others.map(line));
  };
  for (const topic of ["online", "recording", "decoder", "catch", ...Object.keys(SESSIONS)]) {
    page.on(topic, draw);
  }
  return node;
}

// What a check of looking found, and how the screen did.

import { checkResult } from "../../lib/check_result.js";
import { el } from "../../lib/dom.js";
import { askedFor } from "../../lib/stage.js";
import { counted } from "../../lib/wording.js";
import { screenReport } from "./flicker.js";

const TO_TRY = [
  "On the Signal page, get a good verdict for each electrode at the back. Part the hair under them.",
  "Sit closer, turn the screen's brightness up, and look straight at the light.",
  "Relax your neck and jaw, since their muscles drown the signal.",
];

// Only the page knows of its frames. They are kept for a reload.
export const keepScreen = (recording, screen) =>
  sessionStorage.setItem(`screen/${recording}`, JSON.stringify(screen));
export const screenOf = (recording) => JSON.parse(sessionStorage.getItem(`screen/${recording}`));

export function resultCard(session, { other_frequencies: others }) {
  const { recording, trials, done } = session;
  const cued = (some) => new Set(some.map(({ shows }) => shows).filter(Boolean)).size;
  const screen = screenOf(recording);
  const { counts, trouble } = screen ? screenReport(screen) : {};
  return checkResult("check", session, {
    title: "Looking",
    tries: counted(askedFor(trials.slice(0, done)), "look"),
    about:
      "The decoder learns as it runs, so longer use may go better. A hit is a look at which its " +
      "LED came on and no other did.",
    toTry: ({ rest_lit }) => [
      rest_lit > 0.15 && "In free use, lower the sensitivity.",
      ...TO_TRY,
      others && `Try other frequencies, such as ${others}. People differ in which they respond to.`,
      ["Do three or more checks, and ", el("a", { href: "#/tune" }, "tune"), " on them."],
    ],
    unscored:
      cued(trials.slice(0, done)) < cued(trials) &&
      "The check ended before each light had been looked at. Do it again, to its end.",
    trouble,
    footnote: counts,
    next: "#/lights",
  });
}

// What a short check found: whether it works, the five figures, and what to try.

import { mentions, noteList } from "./advice.js";
import { get } from "./api.js";
import { el } from "./dom.js";
import { switchStats, USABLE } from "./switch_figures.js";
import { duration } from "./wording.js";

function findings(score, { title, tries, about, toTry }) {
  const usable = score.switch_usable;
  // That one check has little rest is said below, and what suits this screen above.
  const isSaid = (note) =>
    ["checks", "frequencies"].some((one) => mentions(note, score.advice, one));
  const notes = score.notes.filter((note) => !isSaid(note));
  const rest = duration(score.switch_rest_s);
  const advice = toTry(score.switch).filter(Boolean);
  return [
    el("h2.verdict", `${title}: ${USABLE[usable]}`),
    switchStats(score.switch),
    el("p", `This is only ${tries} and ${rest} of rest, so take it as a rough guide. ${about}`),
    noteList({ ...score, notes }),
    usable !== "yes" && [
      el("h3", "What to try"),
      el(
        "ul",
        advice.map((one) => el("li", one)),
      ),
    ],
  ];
}

/** `check.unscored` says why there is no score, if there cannot be one. */
export function checkResult(topic, { recording, source }, check) {
  const result = el(".stack", el("h2", "Scoring…"), el("progress", { "aria-label": "Scoring" }));
  const show = (...parts) => result.replaceChildren(el(".stack", parts));
  const unscored = (why) => show(el("h2", "No result"), el("p", why));
  if (check.unscored) unscored(check.unscored);
  else {
    get(`/api/${topic}/score`, { recording }).then(
      (score) => show(findings(score, check)),
      (error) => unscored(error.message),
    );
  }
  return el(
    "section.card.stack.check-result",
    { role: "status" },
    source.simulated && el("p.muted", "This is the simulated person's result, not yours."),
    result,
    check.trouble && el("p.note.warn", check.trouble),
    el(
      "p.muted",
      check.footnote,
      ` Made with ${source.simulated ? "the " : ""}${source.name}, and saved as ${recording}.`,
    ),
    el(".actions", el("a.button.primary", { href: check.next }, "Next: free use")),
  );
}

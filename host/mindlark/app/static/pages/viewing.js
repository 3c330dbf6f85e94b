// Viewing: rests and series of pictures, recorded for a report on each.

import { el } from "../lib/dom.js";
import { electrodeWarning, linkedWarning } from "../lib/electrode_warning.js";
import { reportButton, reportStatus } from "../lib/report_button.js";
import { sessionView } from "../lib/session_view.js";
import { setupCards } from "./viewing/setup.js";
import { allowSound, instruction, runBlock } from "./viewing/stage.js";

const finishedCard = ({ done, trials, recording }, status) =>
  el(
    "section.card.stack",
    el("h2", done === trials.length ? "Viewing complete" : "Viewing ended early"),
    el("p", `It is saved as ${recording}.`),
    el(".actions", reportButton(recording, "Make a report on each condition", "primary")),
    status,
  );

export function mount(root, page) {
  const [warning, status] = [electrodeWarning(page), reportStatus(page)];
  const view = sessionView(page, "viewing", {
    idle: async (session, start) => [
      session && finishedCard(session, status),
      el(".columns", await setupCards(start, () => view.refresh())),
    ],
    paused: ({ trials, done, reason }) => ({
      extra: el("p", el("strong", "Next: "), instruction(trials[done])),
      go: reason === "break" ? "Go on" : "Resume",
    }),
    stage(session, permit) {
      allowSound();
      return runBlock(root, session, { warning, permit });
    },
  });
  root.append(
    el(
      ".stack.viewing",
      el("p.lead", "Record rest with eyes open and closed, then series of your own pictures."),
      linkedWarning(page),
      view.element,
    ),
  );
}

// The one-minute check: does looking work for this person?

import { button, el } from "../../lib/dom.js";
import { electrodeWarning, linkedWarning } from "../../lib/electrode_warning.js";
import { isOfThisSource, sessionView } from "../../lib/session_view.js";
import { runOnStage } from "../../lib/stage.js";
import { flicker, measureScreen, screenReport, targetField } from "./flicker.js";
import { keepScreen, resultCard, screenOf } from "./result.js";
import { agreement, escapeHint, requireAgreement, warningCard } from "./safety.js";
import { loadSetup, settings, settingsForm } from "./settings.js";

const [TOPIC, NOUN] = ["check", "looks"];

function startCard(start, isAgain, { lights }) {
  const text = isAgain ? "Check again" : "Start the check";
  return el(
    "section.card.stack",
    el(
      "h2",
      { tabindex: -1 },
      lights.length > 6 ? "One look at each light" : "One minute, six looks",
    ),
    el(
      "p",
      "Sit at arm's length from the screen, and keep still. When a light gets a ring, look " +
        "straight at it until the ring goes. When the cross gets it, rest your eyes on the cross.",
    ),
    el("p.muted", escapeHint()),
    el(
      ".actions",
      button(text, start, isAgain ? "starts-cues" : "starts-cues primary"),
      !isAgain && el("a", { href: "#/lights" }, "Skip to free use"),
    ),
  );
}

export async function mount(root, page) {
  const setup = await loadSetup(root, page);
  if (!setup) return;
  const poorSignal = electrodeWarning(page);
  const form = el("section.card", settingsForm(page, setup));

  /** A check that is resumed keeps the lights that it began with, in their places. */
  async function stage(session, permit) {
    requireAgreement();
    const lights = session.lights.map(([name, hz]) => ({ name, hz }));
    const { drawn = 0, dropped = 0 } = screenOf(session.recording) ?? {};
    const screen = { ...(await measureScreen(lights)), drawn, dropped };
    const field = targetField(lights);
    const frames = el("p.muted");
    const showFrames = () => {
      frames.textContent = screenReport(screen).counts;
      keepScreen(session.recording, screen);
    };
    return runOnStage(root, TOPIC, {
      centre: field.element,
      warning: [poorSignal, el("div.muted", escapeHint(), frames)],
      permit,
      noun: NOUN,
      request: agreement(),
      onOpen: (signal) => flicker(field, screen, signal, showFrames),
      draw(trial) {
        field.mark(trial && (trial.shows ?? ""));
        field.words.textContent = !trial
          ? "Get ready"
          : trial.shows
            ? `Look: ${trial.shows}`
            : "Rest here";
      },
    });
  }

  async function request() {
    await measureScreen(setup.lights); // which refuses a slow one before anything is recorded
    return { ...settings, ...agreement() };
  }

  const view = sessionView(page, TOPIC, {
    noun: NOUN,
    flashes: true,
    stage,
    idle(session, start) {
      const isAgain = isOfThisSource(session);
      const first = startCard(() => start(request), isAgain, setup);
      return [isAgain && resultCard(session, setup), el(".columns", first, form)];
    },
  });
  function allowStart() {
    const start = view.element.querySelector(".starts-cues");
    if (start) start.disabled = !agreement().flicker_agreed;
    return start?.closest("section").querySelector("h2");
  }
  view.element.addEventListener("drawn", allowStart);

  root.append(
    el("p.lead", "Find out whether looking at a light works for you. There is nothing to train."),
    warningCard(setup.warning, allowStart),
    ...setup.notes,
    linkedWarning(page),
    view.element,
  );
}

// A cued session on its page: the cards before and after it, those between its runs, and its stage.

import { post } from "./api.js";
import { shownTurns, turnOf } from "./cued_run.js";
import { button, el } from "./dom.js";
import { state, until } from "./events.js";
import { progressText } from "./stage.js";
import { aborted, permitStimuli, stopNote } from "./stopping.js";

const PAUSES = {
  ready: ["Ready", "The recording has begun."],
  user: ["Paused", "A cue that was cut short is shown again."],
  break: ["Take a break", "Blink, stretch and settle. Go on when you are ready."],
  hidden: ["Paused: this tab was hidden", "Keep it in front while the cues run."],
  stalled: ["Paused: the signal stopped", "Resume once it is back."],
  server: ["Paused: Mindlark stopped answering", "Resume once it is back."],
  page: ["Paused: the page stopped showing cues", "It was closed, reloaded or too busy."],
};
const ELSEWHERE = ["The cues are being shown in another tab", "Resume to show them here."];

const isOpen = (session) => Boolean(session) && session.phase !== "finished";

function pausedCard(topic, session, resume, why, { noun, extra = null, go = "Resume" }) {
  const [title, text] = why;
  return el(
    "section.card.stack",
    { role: "status" },
    el("h2", { tabindex: -1 }, title),
    el("p", `${text} Everything so far is saved.`),
    extra,
    el("progress", { "aria-label": "Cues done", value: session.done / session.trials.length }),
    el("p.muted", progressText(session, session.done, noun)),
    el(
      ".actions",
      button(go, resume, "primary starts-cues"),
      button("Finish now", () => post(`/api/${topic}/finish`)),
    ),
  );
}

export const playedFileNote = () =>
  el(
    "p.note.warn",
    `${state("source").name} is a file, and cannot follow cues. `,
    el("a", { href: "#/connect" }, "Connect a headset or the simulated person"),
    ", or train on the file from the ",
    el("a", { href: "#/library" }, "Library"),
    ".",
  );

/**
 * `idle(session, start)` gives the cards with no session open, and `paused(session)` any `extra`
 * and `go` for the card between runs. `start(request)` takes a request, or a function that makes
 * one. `stage(session, permit)` presents a run. One that `waits` shows its first card before that.
 * With `flashes`, a stop takes the focus to no button, so that a second press starts nothing.
 */
export function sessionView(
  page,
  topic,
  { idle, stage, noun = "cues", paused = (_) => ({}), waits = false, flashes = false },
) {
  const [body, stopped] = [el(".stack"), stopNote(page)];
  let [permit, renders, drawn] = [null, 0, ""];

  async function present(work) {
    permit = permitStimuli(page);
    const { signal } = permit;
    const before = turnOf(state(topic));
    stopped.say(null);
    try {
      if (!signal.aborted) await Promise.race([work(signal), aborted(signal)]);
    } finally {
      // It may have stopped before the answer to its resumption came.
      const last = turnOf(state(topic));
      if (signal.aborted && last !== before) shownTurns.set(last, signal.reason);
      permit.abort("ended");
      [permit, drawn] = [null, ""];
      if (signal.reason !== "hidden") stopped.say(signal.reason);
      await render();
      const next = flashes && signal.reason !== "ended" ? null : body.querySelector(".primary");
      const heading = body.querySelector("h2");
      heading?.setAttribute("tabindex", "-1");
      (next ?? heading)?.focus({ preventScroll: !next });
    }
  }

  const resume = () => present(() => stage(state(topic), permit));
  const start = (request = {}) =>
    present(async (signal) => {
      const asked = typeof request === "function" ? await request() : request;
      if (signal.aborted) return;
      await post(`/api/${topic}/start`, asked);
      const session = await until(topic, isOpen);
      if (!waits && !signal.aborted) await stage(session, permit);
    });

  function whyPaused(session) {
    const { phase, reason } = session;
    // The server may not have heard why this tab stopped, or may have guessed.
    const own = shownTurns.get(turnOf(session));
    if (phase === "running") return own ? (PAUSES[own] ?? PAUSES.user) : ELSEWHERE;
    return (reason === "page" && PAUSES[own]) || PAUSES[reason];
  }

  function cardsFor(session) {
    if (!isOpen(session)) return state("source")?.played ? playedFileNote() : idle(session, start);
    if (session.done === session.trials.length) return el("p.muted", "Saving the recording.");
    return pausedCard(topic, session, resume, whyPaused(session), { noun, ...paused(session) });
  }

  async function render() {
    const session = state(topic);
    const { phase, reason, turn, done, recording } = session ?? {};
    const wanted = JSON.stringify([phase, reason, turn, done, recording]);
    if (permit || page.signal.aborted || wanted === drawn) return;
    drawn = wanted;
    const mine = ++renders;
    const cards = await cardsFor(session);
    if (mine !== renders) return;
    const focused = body.contains(document.activeElement) && document.activeElement;
    body.replaceChildren(...[cards].flat().filter(Boolean));
    body.dispatchEvent(new Event("drawn", { bubbles: true }));
    if (!focused || focused.isConnected) return;
    const heading = body.querySelector("h2[tabindex]");
    ((focused.matches("h2") && heading) || body.querySelector(".primary"))?.focus();
  }

  page.on(topic, render);
  render();
  const refresh = () => {
    drawn = "";
    return render();
  };
  return { element: el(".stack", stopped.node, body), refresh };
}

/** A check's result stands only for the source that it was made with. */
export const isOfThisSource = (session) =>
  Boolean(session) &&
  ["text", "channels"].every((key) => `${session.source[key]}` === `${state("source")?.[key]}`);

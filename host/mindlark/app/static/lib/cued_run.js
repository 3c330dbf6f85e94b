// The page's side of app/bench/cued_session.py: presents one run of trials and reports on each.

import { orderedPost, post } from "./api.js";
import { hostSeconds } from "./clock.js";
import { presentCues } from "./cue_presenter.js";
import { on, until } from "./events.js";
import { aborted } from "./stopping.js";

export const turnOf = (session) => `${session?.recording}/${session?.turn}`;

/** Why each turn that this tab presented came to an end. */
export const shownTurns = new Map();

/** Seconds of cues that `session` still has to show. */
export function secondsLeft({ trials, speed }, done) {
  return trials.slice(done).reduce((sum, trial) => sum + trial.cue_s + trial.rest_s, 0) / speed;
}

/**
 * Resume the session `topic`, and present it until a break, a pause or its end.
 *
 * `drawRest(session, done)` and `drawCue(trial)` change the page. Aborting `signal` pauses, for
 * its reason. `request` is sent with the resumption.
 */
export async function presentRun(topic, { drawRest, drawCue, signal, request = {} }) {
  const { turn, done } = await post(`/api/${topic}/resume`, request);
  const session = await until(topic, (now) => now?.turn >= turn);
  const over = new AbortController();
  let failure = null;

  const send = orderedPost();
  const report = (what, details) => {
    if (over.signal.aborted) return;
    send(`/api/${topic}/${what}`, { turn, ...details }, { keepalive: true }).catch((error) => {
      failure = error;
      stop("server");
    });
  };
  const stop = (reason) => {
    if (over.signal.aborted) return;
    shownTurns.set(turnOf({ ...session, turn }), reason);
    report("pause", { reason: reason === "server" ? "page" : reason });
    over.abort();
  };
  signal.addEventListener("abort", () => stop(signal.reason), { signal: over.signal });
  const off = on(topic, (now) => (now?.phase === "running" && now.turn === turn) || over.abort());
  if (signal.aborted) stop(signal.reason);

  const toMs = (seconds) => (seconds * 1000) / session.speed;
  const steps = [{ draw: () => drawRest(session, done), durationMs: toMs(session.lead_in_s) }];
  session.trials.forEach((trial, index) => {
    if (index < done || trial.run !== session.trials[done].run) return;
    steps.push(
      {
        draw: () => drawCue(trial),
        durationMs: toMs(trial.cue_s),
        onShown: (ms) => report("shown", { trial: index, at_s: hostSeconds(ms) }),
      },
      {
        draw: () => drawRest(session, index + 1),
        durationMs: toMs(trial.rest_s),
        onShown: () => report("completed"),
      },
    );
  });
  presentCues(steps, over.signal);
  await aborted(over.signal);
  off();
  if (failure) throw failure;
}

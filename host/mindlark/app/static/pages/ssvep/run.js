// Targets that flicker for as long as their decoder runs, and no longer.

import { post } from "../../lib/api.js";
import { clearError } from "../../lib/banner.js";
import { el, note } from "../../lib/dom.js";
import { on } from "../../lib/events.js";
import { permitStimuli, stopNote } from "../../lib/stopping.js";
import { flicker, measureScreen, screenReport, targetField } from "./flicker.js";
import { requireAgreement } from "./safety.js";

const KEEP_EVERY_MS = 400;

/** Decode until `permit` aborts, and abort it if the decoder stops. Gives the server's answer. */
async function decodeWhile(permit, request) {
  const answer = await post("/api/look/start", request);
  const { run } = answer;
  const keep = async () => {
    const isRunning = await post("/api/look/keep", { run }).catch(() => null);
    if (!isRunning) permit.abort(isRunning === null ? "server" : "decoder");
  };
  const timer = setInterval(keep, KEEP_EVERY_MS);
  const off = on("decoder", keep);
  const stop = () => {
    clearInterval(timer);
    off();
    // If this is lost, the server stops by itself.
    post("/api/look/stop", { run }, { keepalive: true }).catch(() => {});
  };
  if (permit.signal.aborted) stop();
  else permit.signal.addEventListener("abort", stop);
  return answer;
}

/** `request()` describes the decoder. `onChange(isRunning)` hears of each start and stop. */
export function lightsRun(page, { lights }, request, onChange) {
  const targets = targetField(lights);
  const frames = el("span.muted.frames");
  const [stopped, screenNote, receiverNote] = [stopNote(page), note(), note()];
  let running = null;
  const stop = () => running?.abort("user");

  async function start() {
    stop();
    clearError();
    requireAgreement();
    const permit = permitStimuli(page, true);
    const { signal } = permit;
    if (signal.aborted) return stopped.say(signal.reason);
    running = permit;
    onChange(true);
    stopped.say(null);
    signal.addEventListener("abort", () => {
      running = null;
      // Off the button, where a second press would start the flicker again.
      if (document.activeElement.closest(".targets-card")) targets.element.focus();
      onChange(false);
      targets.mark(null);
      stopped.say(signal.reason);
      receiverNote.say("");
    });
    try {
      const screen = await measureScreen(lights);
      if (signal.aborted) return;
      const answer = await decodeWhile(permit, request());
      receiverNote.say(answer.receiver_note);
      flicker(targets, screen, signal, () => {
        const { counts, trouble } = screenReport(screen);
        frames.textContent = counts;
        screenNote.say(trouble);
      });
    } catch (error) {
      permit.abort("user");
      throw error;
    }
  }

  page.on("decision", ({ command }) => running && targets.mark(command));
  const notes = [stopped.node, screenNote.node, receiverNote.node];
  const isRunning = () => Boolean(running);
  return { start, stop, isRunning, targets: targets.element, frames, notes };
}

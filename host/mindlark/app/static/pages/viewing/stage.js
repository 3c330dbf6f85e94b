// The whole screen during one block: a cross for a rest, or a series of pictures.

import { ApiError, NOT_ANSWERING } from "../../lib/api.js";
import { presentRun } from "../../lib/cued_run.js";
import { el } from "../../lib/dom.js";
import { onStage } from "../../lib/stage.js";

const TONE_HZ = 660;
const TONE_S = 0.8;
const INSTRUCTIONS = {
  "eyes open": "Rest with your eyes open, and look at the cross.",
  "eyes closed": "Close your eyes, and keep them closed until you hear the tone.",
};

export const instruction = ({ label, shows }) =>
  shows ? "Sit still and look at each picture." : INSTRUCTIONS[label];

let audio;

/** Call this from a click: a browser lets only the user start its sound. */
export function allowSound() {
  audio ??= new AudioContext();
  audio.resume();
}

export function playTone() {
  const tone = new OscillatorNode(audio, { frequency: TONE_HZ });
  const volume = new GainNode(audio, { gain: 0 });
  const nowS = audio.currentTime;
  volume.gain.setValueAtTime(0, nowS);
  volume.gain.linearRampToValueAtTime(0.3, nowS + 0.03);
  volume.gain.linearRampToValueAtTime(0, nowS + TONE_S);
  tone.connect(volume).connect(audio.destination);
  tone.start();
  tone.stop(nowS + TONE_S);
}

/** Fetched, since an Image would remember a picture that has been replaced. Null if it is bad. */
async function decoded(path) {
  const response = await fetch(`/api/viewing/picture?${new URLSearchParams({ path })}`, {
    headers: { "x-mindlark-page": "1" },
  }).catch(() => Promise.reject(NOT_ANSWERING));
  return createImageBitmap(await response.blob()).catch(() => null);
}

/** Only a browser knows what it can show. `onProgress` gets the number of each. */
export async function checkPictures(paths, onProgress) {
  const damaged = [];
  for (const [at, path] of paths.entries()) {
    onProgress(at + 1);
    const picture = await decoded(path);
    if (picture) picture.close();
    else damaged.push(path);
  }
  if (damaged.length === 0) return;
  const remedy = "Replace or delete each damaged picture, then start again.";
  throw new ApiError(`Cannot show ${damaged.join(", ")}.`, remedy);
}

/** Decoded now, and no larger than the screen, so that drawing it takes no time. */
async function loadPicture(path) {
  const image = await decoded(path);
  if (!image) {
    const remedy = "It is damaged or gone. Put a good one there under the same name, then resume.";
    throw new ApiError(`Cannot show ${path}.`, remedy);
  }
  const fit = Math.min(screen.width / image.width, screen.height / image.height);
  const resizeWidth = Math.ceil(image.width * Math.min(1, fit * devicePixelRatio));
  return createImageBitmap(image, { resizeWidth, resizeQuality: "high" }).finally(() =>
    image.close(),
  );
}

/** Load the pictures of the session's next block, then present it until its end or a pause. */
export function runBlock(root, { trials, done: first }, { warning, permit }) {
  const next = trials[first];
  const block = trials.slice(first).filter((trial) => trial.run === next.run);
  const paths = new Set(block.map((trial) => trial.shows).filter(Boolean));
  const pictures = new Map();
  const canvas = el("canvas.viewing-picture", { hidden: true });
  const words = el("p.viewing-words", { "aria-live": "assertive" });
  const status = el("span.muted", `Block ${next.run + 1} of ${trials.at(-1).run + 1}`);
  let eyesClosed = false;

  function say(text) {
    canvas.hidden = true;
    words.textContent = text;
  }

  function drawCue({ label, shows }) {
    say(label === "eyes open" ? "+" : "");
    words.classList.toggle("viewing-cross", label === "eyes open");
    if (!shows) return;
    const picture = pictures.get(shows);
    Object.assign(canvas, { width: picture.width, height: picture.height, hidden: false });
    canvas.getContext("2d").drawImage(picture, 0, 0);
  }

  // Between two pictures the earlier one stays, so that the screen does not flash.
  function drawRest(_session, done) {
    if (done === first) {
      say(instruction(next));
      eyesClosed = next.label === "eyes closed";
    } else if (done === first + block.length) say("");
  }

  const parts = { centre: [canvas, words], footer: warning, status, exit: "Pause ", permit };
  return onStage(root, parts, async (stage, signal) => {
    stage.classList.add("viewing-stage");
    try {
      for (const path of paths) {
        say(`Loading picture ${pictures.size + 1} of ${paths.size}`);
        pictures.set(path, await loadPicture(path));
        if (signal.aborted) return;
      }
      await presentRun("viewing", { signal, drawCue, drawRest });
    } finally {
      if (eyesClosed) playTone(); // also on a pause, which closed eyes would miss
      for (const picture of pictures.values()) picture.close();
    }
  });
}

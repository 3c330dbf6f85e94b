// Shows timed cues in step with the display, and says when each one reached the screen.

import { presentationMs } from "./frame_probe.js";

const FRAMES_MEASURED = 9;

const nextFrame = () => new Promise(requestAnimationFrame);

// A message posted from a frame's callback is handled once that frame has been painted.
function afterPaint() {
  return new Promise((resolve) => {
    const channel = new MessageChannel();
    channel.port1.onmessage = () => {
      channel.port1.close();
      resolve(performance.now());
    };
    channel.port2.postMessage(null);
  });
}

/** The display's period. Dropped frames only lengthen a gap, so the long gaps are left out. */
export async function measureFrameMs(frames = FRAMES_MEASURED) {
  const gaps = [];
  let last = await nextFrame();
  while (gaps.length < frames) {
    const now = await nextFrame();
    gaps.push(now - last);
    last = now;
  }
  const shortMs = gaps.sort((a, b) => a - b)[frames >> 2];
  const whole = gaps.filter((gap) => Math.abs(gap - shortMs) <= shortMs / 2);
  return whole.reduce((sum, gap) => sum + gap) / whole.length; // some browsers round their clock
}

/**
 * Play `steps`, each `{draw, durationMs, onShown}`, until they end or `signal` aborts.
 *
 * `draw()` changes the page inside a frame's callback. `onShown(ms)` gets the `performance.now()`
 * of the refresh that showed that frame: as the browser reports it, or else as it was due once
 * painted. A duration counts from the latter, to the nearest frame, so a slow paint does not
 * shorten a cue. Resolves to whether every step was played. A hidden tab gets no frames, so its
 * owner should abort.
 */
export async function presentCues(steps, signal) {
  const frameMs = await measureFrameMs();
  let dueMs = 0;
  let told = Promise.resolve(); // keeps `onShown` in order, without holding up the next cue
  const frameBeforeDue = async () => {
    let startMs;
    do startMs = await nextFrame();
    while (!signal.aborted && startMs + 1.5 * frameMs < dueMs);
    return startMs;
  };
  for (const { draw, durationMs, onShown } of steps) {
    const startMs = await frameBeforeDue();
    if (signal.aborted) return false;
    draw();
    const presented = onShown && presentationMs();
    const frames = Math.max(1, Math.ceil(((await afterPaint()) - startMs) / frameMs));
    const expectedMs = startMs + frames * frameMs;
    told = told.then(async () => {
      const shownMs = (await presented) ?? expectedMs;
      if (!signal.aborted) onShown?.(shownMs);
    });
    dueMs = expectedMs + durationMs;
  }
  await frameBeforeDue();
  await told;
  return !signal.aborted;
}

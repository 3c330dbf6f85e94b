// Recordings to tick for training.

import { choose, chosen } from "../choices.js";
import { el } from "../dom.js";
import { duration, moment, tally } from "../wording.js";

function choice(recording, checked) {
  const content = tally(recording.trials) || tally(recording.markers) || "no markers";
  const details = [content, duration(recording.duration_s), moment(recording.modified_s)];
  if (recording.simulated) details.unshift("simulated person");
  return el(
    "label.choice",
    el("input", {
      type: "checkbox",
      value: recording.name,
      checked,
      "data-foreign": !recording.task,
    }),
    el(
      "span.recording-choice",
      el("strong", recording.name),
      el("span.muted", details.join(" · ")),
    ),
  );
}

/** The recordings whose task trains on `page`, and other programs' that have markers to name. */
export const trainable = (recordings, page) =>
  recordings.filter((one) =>
    one.task ? one.pages?.train === page && tally(one.trials) : !one.error && tally(one.markers),
  );

/** The file in the address starts ticked, or else those of last time, unless there is a newer. */
function firstTicks(page, recordings) {
  const newest = (recordings.find(({ task }) => task) ?? recordings[0]).name;
  const [newestThen, ...ticks] = chosen(`ticks/${page.id}`) ?? [];
  const file = page.params.get("file");
  const isAsBefore = newestThen === newest && (file === null || ticks.includes(file));
  return { newest, ticks: isAsBefore ? ticks : [file ?? newest] };
}

/** `ticked()` gives the chosen ones of `recordings`. */
export function recordingList(page, recordings) {
  const { newest, ticks } = firstTicks(page, recordings);
  // The list scrolls, and a tick out of sight would be trained on unawares.
  const rank = ({ name }) => (ticks.includes(name) ? 0 : 1);
  const sorted = recordings.toSorted((a, b) => rank(a) - rank(b));
  const choices = sorted.map((recording) => choice(recording, !rank(recording)));
  const ticked = () => sorted.filter((_, at) => choices[at].firstChild.checked);
  const onchange = () => choose(`ticks/${page.id}`, [newest, ...ticked().map(({ name }) => name)]);
  const attributes = { role: "group", "aria-label": "Recordings", onchange };
  return { list: el(".recording-choices", attributes, choices), ticked };
}

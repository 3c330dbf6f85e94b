// Numbers as people read them.

export const percent = (share) => `${Math.round(share * 100)}%`;

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function duration(seconds) {
  return seconds < 59.5 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`;
}

export function moment(unixSeconds) {
  const date = new Date(unixSeconds * 1000);
  return date.toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

/** `{left: 40, right: 40}` as "40 left, 40 right". A name that is a number is set apart. */
export function tally(counts) {
  return Object.keys(counts)
    .sort()
    .map((name) => `${counts[name]} ${/^-?\d/.test(name) ? `× “${name}”` : name}`)
    .join(", ");
}

/** What a score's accuracy is a share of. */
export const scoredOn = (score) =>
  "windows" in score ? `windows in ${score.trials} blocks` : `${score.trials} trials`;

export function scoreInBrief(score) {
  if (!score) return "no score";
  const simulated = score.simulated ? " (simulated)" : "";
  const weak = simulated + (score.above_chance ? "" : ", not above chance");
  if ("cards" in score) return `AUC ${score.auc.toFixed(2)} on ${score.trials} flashes${weak}`;
  return `${percent(score.accuracy)} of ${scoredOn(score)}${weak}`;
}

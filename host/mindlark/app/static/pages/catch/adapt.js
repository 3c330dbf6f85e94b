// The offer to adapt a network to the player, from the last round on the keys.

import { post } from "../../lib/api.js";
import { button, el, field } from "../../lib/dom.js";
import { jobStatus } from "../../lib/training/job_status.js";

const percent = (share) => `${Math.round(100 * share)}%`;

function outcome({ model, score, unscored }) {
  const saved = `Saved as ${model}, and chosen for your next round. `;
  if (!score) return el("p.note.warn", {}, saved, `It has no score. ${unscored}`);
  return el(
    score.above_chance ? "p.note.good" : "p.note.warn",
    {},
    saved,
    `It got ${percent(score.accuracy)} of ${score.trials} held-out holds right, `,
    `where chance is ${percent(score.chance)}. ${score.verdict}`,
  );
}

function choice({ networks, recording }) {
  if (networks.length === 0) {
    const command = el("code", {}, "mindlark train --pipeline cnn");
    return [el("p.muted", {}, "First make one with ", command, ", and put it among your models.")];
  }
  const options = networks.map((name) => el("option", { value: name }, name));
  const select = el("select", {}, options);
  const adapt = () => post("/api/catch/adapt", { model: select.value });
  return [
    field("Network to start from", select, `It learns from ${recording}.`),
    el("div.actions", {}, button("Adapt to my last key round", adapt)),
  ];
}

/** `update(offer)` shows the card once there is a round. `adapted(name)` gets each new model. */
export function adaptation(page, adapted) {
  const [controls, result] = [el("div.stack", {}), el("div", { role: "status" })];
  const node = el(
    "section.card.stack.catch-adapt",
    { hidden: true },
    el("h2", {}, "Adapt a network to you"),
    el("p.muted", {}, "A network trained on other people can learn from half a minute of you."),
    controls,
    jobStatus(page, "adapt"),
    result,
  );
  page.on("job:adapt", (job) => {
    controls.hidden = job?.status === "running";
    result.replaceChildren(job?.status === "done" ? outcome(job.result) : "");
    if (job?.status === "done") adapted(job.result.model);
  });
  function update(offer) {
    node.hidden = !offer.recording;
    controls.replaceChildren(...choice(offer));
  }
  return { node, update };
}

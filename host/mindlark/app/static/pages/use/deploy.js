// Storing the chosen model on the recorder.

import { get, post } from "../../lib/api.js";
import { button, el } from "../../lib/dom.js";
import { state } from "../../lib/events.js";
import { switchStats } from "../../lib/switch_figures.js";
import { jobStatus } from "../../lib/training/job_status.js";
import { percent } from "../../lib/wording.js";

function boardSentence({ refusal, score }) {
  if (refusal) return refusal;
  if (!score) return "This model has no held-out score for you; calibrate and train to get one.";
  const [low, high] = score.interval.map(percent);
  return (
    `The recorder runs a smaller form of this model. It scores ${percent(score.accuracy)} of ` +
    `${score.trials} held-out trials (95% interval ${low} to ${high}, chance ` +
    `${percent(score.chance)}).${score.above_chance ? "" : " That is not above chance."}`
  );
}

/** `about` says what would be stored, and `store()` starts that. `allow` can forbid it. */
export function deployCard(page, about, store) {
  const isRecorder = state("source")?.recorder;
  const stored = el("p.note.good", { role: "status", hidden: true });
  const deploy = el(
    "fieldset.actions.use-deploy",
    { disabled: true },
    button("Deploy to the recorder", store),
  );
  page.on("job:deploy", (job) => {
    stored.hidden = job?.status !== "done";
    if (stored.hidden) return;
    const { model, notes } = job.result;
    const done = `${model} is stored and verified. The recorder runs it from power-on.`;
    stored.textContent = [done, ...notes].join(" ");
    stored.className = notes.length ? "note warn" : "note good";
  });
  const title = el("h2", {}, "Without the computer");
  const hint = !isRecorder && el("p.muted", {}, "Connect a Mindlark recorder to deploy.");
  return {
    element: el(
      "section.card.stack",
      title,
      about,
      deploy,
      hint,
      jobStatus(page, "deploy"),
      stored,
    ),
    allow(isAllowed) {
      deploy.disabled = !isRecorder || !isAllowed;
    },
  };
}

/** `models` is the select that holds the chosen model, and `sensitivity` its control. */
export function imageryDeployCard(page, models, sensitivity) {
  const sentence = el("p", {});
  const expected = el("div");
  const card = deployCard(page, [sentence, expected], () =>
    post("/api/use/deploy", { model: models.value, sensitivity: sensitivity.level() }),
  );
  let form = { refusal: null, score: null };
  function showFigures() {
    const figures = form.score?.switch_levels?.[sensitivity.level() - 1];
    expected.replaceChildren(...(figures ? [switchStats(figures)] : []));
  }
  async function describe() {
    const model = models.value;
    const answer = await get("/api/use/board", { model });
    if (model !== models.value) return;
    form = answer;
    showFigures();
    sentence.textContent = boardSentence(form);
    card.allow(!form.refusal);
  }
  models.addEventListener("input", describe);
  sensitivity.slider.addEventListener("shown", showFigures);
  describe();
  return card.element;
}

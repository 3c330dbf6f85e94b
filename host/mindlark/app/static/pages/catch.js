// Choose who steers, play a round, and see how it went.

import { get, post } from "../lib/api.js";
import { askedModel, choose, remembered } from "../lib/choices.js";
import { sentToOwnPage } from "../lib/decoder_controls.js";
import { button, el, field, hasOption } from "../lib/dom.js";
import { state } from "../lib/events.js";
import { playedFileNote } from "../lib/session_view.js";
import { adaptation } from "./catch/adapt.js";
import { catchPlay } from "./catch/play.js";
import { comparison, roundReport, steererName } from "./catch/report.js";

const LENGTHS = [4, 12, 20, 40];

export async function mount(root, page) {
  if (page.params.has("model") && sentToOwnPage(page, await get("/api/library/models"))) return;
  let overview = await get("/api/catch");
  if (page.signal.aborted) return;
  askedModel(page, "model/catch");
  const models = el(
    "select",
    {},
    [...overview.models, "prior"].map((name) => el("option", { value: name }, steererName(name))),
  );

  remembered("model/catch", models);

  function lengthChoice(key, chosen) {
    const options = LENGTHS.map((boxes) => {
      const minutes = Math.round((boxes * overview.box_every_s) / 60);
      return el("option", { value: boxes }, `${boxes} boxes, about ${minutes} min`);
    });
    const select = el("select", {}, options);
    select.value = chosen;
    return remembered(`catch/${key}`, select);
  }

  const [keyBoxes, decoderBoxes] = [lengthChoice("keys", 20), lengthChoice("decoder", 12)];
  const start = (boxes, model) => post("/api/catch/start", { boxes: Number(boxes.value), model });
  const choices = el(
    "div.columns.catch-choices",
    {},
    el(
      "section.card.stack",
      {},
      el("h2", {}, "First, with the keys"),
      el(
        "p.muted",
        {},
        ["Hold ", el("kbd", {}, "A"), " with your left hand and ", el("kbd", {}, "L")],
        " with your right, or use the arrow keys or the buttons on the screen. Your EEG is ",
        "recorded and labelled with what you hold, so a model can learn from it.",
      ),
      field("Length with the keys", keyBoxes),
      state("source").played
        ? playedFileNote()
        : el(
            ".actions",
            button("Play with the keys", () => start(keyBoxes), "primary"),
          ),
    ),
    el(
      "section.card.stack",
      {},
      el("h2", {}, "Then, with the decoder"),
      el(
        "p.muted",
        {},
        "Keep still and imagine moving the hand on the side of the box. The bar answers about ",
        "two seconds late, so ease off early.",
      ),
      el("div.row", {}, field("Model", models), field("Length with the decoder", decoderBoxes)),
      el(
        "div.actions",
        {},
        button("Play with the decoder", () => start(decoderBoxes, models.value), "primary"),
      ),
    ),
  );
  const [outcome, table] = [el("div", {}), el("div", {}, comparison(overview))];
  const adapting = adaptation(page, (name) => {
    if (!hasOption(models, name)) {
      models.prepend(el("option", { value: name }, name));
    }
    models.value = name;
    choose("model/catch", name);
  });
  adapting.update(overview.adaptation);
  const lobby = el("div.stack", {}, outcome, choices, adapting.node, table);
  root.append(lobby);

  let play = null;
  let shownSeed = null;
  page.onLeave(() => play?.leave());
  function showLobby() {
    if (!play) return;
    play.leave();
    play = null;
    root.replaceChildren(lobby);
    outcome.firstChild?.focus({ preventScroll: true });
  }
  // If the server is back with the round, its next report brings the field back.
  page.on("online", (isOnline) => isOnline || showLobby());
  page.on("catch", async (round) => {
    if (!round) return outcome.replaceChildren();
    if (round.phase === "playing") {
      if (play?.seed !== round.seed) {
        play?.leave();
        outcome.replaceChildren();
        play = catchPlay(round, page);
        root.replaceChildren(play.node);
        play.node.focus({ preventScroll: true });
        window.scrollTo(0, 0);
      }
      play.update(round);
      shownSeed = null;
      return;
    }
    // A rating sends the round again; redrawing then would take the focus from its buttons.
    if (round.seed === undefined || round.seed !== shownSeed) {
      outcome.replaceChildren(roundReport(round, page));
      shownSeed = round.seed;
    }
    showLobby();
    overview = await get("/api/catch");
    table.replaceChildren(comparison(overview));
    adapting.update(overview.adaptation);
  });
}

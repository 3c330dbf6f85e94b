// The game's settings, and its answer.

import { post } from "../../lib/api.js";
import { askedModel, remembered } from "../../lib/choices.js";
import { button, el, field } from "../../lib/dom.js";
import { electrodeWarning } from "../../lib/electrode_warning.js";
import { state } from "../../lib/events.js";
import { playedFileNote } from "../../lib/session_view.js";
import { aborted, permitStimuli, stopNote } from "../../lib/stopping.js";
import { percent, scoreInBrief } from "../../lib/wording.js";
import { cardFace } from "./face.js";
import { playOnStage } from "./play_stage.js";

const CONFIDENCES = [0.8, 0.9, 0.95, 0.99, 0.999];

// Rounding must not claim certainty.
const chance = (share) => (share > 0.99 ? "over 99%" : percent(share));

function explanation({ card, probabilities, none, flashes, abstained, reason, ran_out }) {
  if (card)
    return `The evidence of ${flashes} flashes gives it a chance of ${chance(probabilities[card])}.`;
  if (ran_out) return "The signal stopped. Check the headset's power and link.";
  if (reason && abstained >= flashes / 2)
    return `Too few flashes could be read (${reason}). Check the signal.`;
  const outcome = none > 0.5 ? "no card stood out" : "no card was sure enough";
  return `After ${flashes} flashes, ${outcome}. Keep still and count your card, or calibrate again.`;
}

function answerCard(game) {
  if (game.phase === "stopped")
    return el("p.note", "The game was stopped before it had an answer.");
  const { card, secret } = game;
  const row = ([name, share]) =>
    el(
      "li",
      el("span", name),
      el("progress", { value: share, "aria-label": name }),
      el("span.muted", chance(share)),
    );
  const tone = card === secret ? "good" : "warn";
  return el(
    "section.card.stack",
    el(
      ".card-and-text",
      cardFace(card),
      el(
        ".stack",
        el(
          "h2.verdict.headline",
          { tabindex: -1 },
          card ? `Your card is the ${card}` : "I cannot tell",
        ),
        el("p.muted", explanation(game)),
      ),
    ),
    secret && el(`p.note.${tone}`, `The simulated person had picked the ${secret}.`),
    el(
      "ul.card-chances",
      [...Object.entries(game.probabilities), ["none of them", game.none]].map(row),
    ),
  );
}

function select(key, values, usual, describe) {
  const options = values.map((each) => el("option", { value: each }, describe(each)));
  return remembered(`cards/${key}`, el("select", { value: usual }, options));
}

function noModel() {
  return el(
    "section.card.stack.cards-narrow",
    el("p", "The game first has to learn how you respond to a card that you are counting."),
    el(".actions", el("a.button.primary", { href: "#/cards?step=calibrate" }, "Count cards first")),
  );
}

export function play(root, page, settings) {
  const { models, deck, fewest } = settings;
  if (models.length === 0) return root.append(noModel());
  if (state("source").played) return root.append(playedFileNote());
  askedModel(page, "cards/model");
  const names = models.map(({ name }) => name);
  const sizes = deck.map((_, index) => index + 1).filter((count) => count >= fewest);
  const model = select("model", names, names[0], String);
  const size = select("size", sizes, settings.size, (count) => `${count} cards`);
  const confidence = select(
    "confidence",
    CONFIDENCES,
    settings.confidence,
    (share) => `${100 * share}%`,
  );
  const osc = el("input", { type: "text", placeholder: "127.0.0.1:9000", spellcheck: "false" });
  remembered("cards/osc", osc);
  const stopped = stopNote(page);
  const [hand, hint, outcome] = [el(".card-row"), el("span"), el(".stack", { hidden: true })];
  const dealt = () => deck.slice(0, Number(size.value));
  const describe = () => {
    hand.replaceChildren(...dealt().map(cardFace));
    hint.textContent = `Held out: ${scoreInBrief(models[model.selectedIndex].score)}.`;
  };
  describe();

  const showOutcome = () => {
    const game = state("cards");
    outcome.hidden = !game || game.phase === "playing";
    outcome.replaceChildren(outcome.hidden ? "" : answerCard(game));
  };
  const start = async () => {
    const permit = permitStimuli(page);
    stopped.say(null);
    try {
      const game = post("/api/cards/play", {
        model: model.value,
        size: Number(size.value),
        confidence: Number(confidence.value),
        osc: osc.value,
      }).then((plan) => playOnStage(root, plan, dealt(), permit));
      await Promise.race([game, aborted(permit.signal)]);
    } finally {
      permit.abort("ended");
    }
    stopped.say(permit.signal.reason);
    // Not the button, where a second press of Space would start the flashes again.
    (outcome.querySelector(".verdict") ?? table.querySelector("h2")).focus();
  };
  const table = el(
    "section.card.stack.cards-narrow",
    { onchange: describe },
    el(
      "h2",
      { tabindex: -1 },
      state("source").simulated
        ? "The simulated person picks one in secret"
        : "Pick one, and tell nobody",
    ),
    hand,
    el("p.muted", "Watch the centre, and count your card silently each time it appears."),
    el(".actions", button("Guess my card", start, "primary")),
    el(
      ".cards-settings",
      field("Deck", size),
      field("Confidence", confidence, "A higher one takes longer."),
      field("Model", model, hint),
      field("OSC target", osc, "Optional: the answer is sent there."),
    ),
  );
  root.append(electrodeWarning(page), stopped.node, el(".columns.cards-table", outcome, table));
  page.on("cards", showOutcome);
}

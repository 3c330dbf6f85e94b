// The running decoder's answer: a pad of arrows with their probabilities, and the command.

import { followDecisions } from "../../lib/decisions.js";
import { decoderControls, modelSelect } from "../../lib/decoder_controls.js";
import { el } from "../../lib/dom.js";
import { state } from "../../lib/events.js";
import { personChoice } from "../../lib/person_choice.js";
import { percent, scoreInBrief } from "../../lib/wording.js";
import { cueShape } from "../calibrate/stage.js";
import { sensitivityControl } from "../use/sensitivity.js";
import { sensorNames } from "./sensors.js";

const CUES = { Rest: null, Left: "left", Right: "right", Up: "up", Down: "down" };
const PLACED = ["up", "left", "baseline", "right", "down"];

/** `isPad` is false for a model with other states than ours: those get plain tiles. */
function tile(name, isPad) {
  const share = el("strong", "–");
  const node = el(".direction", { "data-state": name }, isPad && cueShape(name), name, share);
  const show = (probability, isChosen) => {
    share.textContent = probability === undefined ? "–" : percent(probability);
    node.style.setProperty("--share", probability ?? 0);
    node.classList.toggle("chosen", isChosen);
  };
  return { name, node, show };
}

function padCard(page) {
  const pad = el(".directions-tiles");
  const status = el("p.muted", { role: "status" });
  const commanded = el("strong.directions-command");
  let tiles = [];
  const show = (text, { command = null, probabilities = null } = {}) => {
    for (const { name, show } of tiles) show(probabilities?.[name], name === command);
    commanded.textContent = command ?? "none";
    if (status.textContent !== text) status.textContent = text;
  };
  const lay = (classes) => {
    const isPad = classes.every((name) => PLACED.includes(name));
    tiles = classes.map((name) => tile(name, isPad));
    pad.classList.toggle("pad", isPad);
    pad.replaceChildren(...tiles.map(({ node }) => node));
  };

  lay(PLACED);
  followDecisions(page, {
    onDecoder(decoder) {
      if (decoder) lay(decoder.classes);
      show(decoder ? "Waiting for a second of signal." : "Not decoding.");
    },
    onDecision(decision) {
      if (decision.abstained) show(`No answer: ${decision.reason}.`);
      else show("Decoding. Each state has its probability. A command is filled in.", decision);
    },
    onSilence: show,
  });
  return el("section.card.stack", pad, el("p", "Command: ", commanded), status);
}

function noModel() {
  return el(
    "section.card.stack",
    el("h2", "No model of directions yet"),
    el(".actions", el("a.button.primary", { href: "#/directions?step=train" }, "Train one")),
  );
}

export function live(root, page, { models }) {
  if (models.length === 0) return root.append(noModel());
  const select = modelSelect(page, models);
  const chosen = () => models.find(({ name }) => name === select.value);
  const controls = decoderControls(page, select, {
    describe: () => `${sensorNames(chosen().sensors)}. Held out: ${scoreInBrief(chosen().score)}.`,
    oscHint: "Optional: a receiver, or a program that takes /mindlark/command.",
    sensitivity: sensitivityControl(select, chosen, null, () => chosen().notes),
  });
  const person =
    state("source").simulated && personChoice(page, "The simulated person follows", CUES);
  root.append(el(".columns", padCard(page), el(".stack", controls, person)));
}

// Step 3: the paradigms, what each needs and what to expect of it.

import { get } from "../lib/api.js";
import { headMap } from "../lib/charts/head_map.js";
import { el } from "../lib/dom.js";
import { state } from "../lib/events.js";
import { electrodeAdvice } from "./choose/electrodes.js";

const PARADIGMS = {
  clench: {
    title: "Clench your jaw",
    how: "Bite briefly on your back teeth. This reads muscle, not brain.",
    Electrodes: "Any, one or many: a Muse, an Emotiv, or two on the forehead.",
    Needs: "No calibration and no flicker. It goes quiet while you chew.",
    Expect:
      "On public recordings from three kinds of headset, about 49 clenches of 50 were caught, " +
      "after a quarter of a second. Swallowing or raising your eyebrows can fire it too.",
    link: ["#/clench-check", "Try clenching"],
  },
  look: {
    title: "Look at a light",
    how: "Two small lights flicker at different rates. Look at one, and its LED comes on.",
    Electrodes:
      "At the back of the head: O1, O2, Oz and around them. A Muse needs its auxiliary " +
      "electrode to work well.",
    Needs: "No calibration. It uses flicker, so it is not for anyone at risk of seizures.",
    Expect:
      "On public recordings of eight people with eight such electrodes, the right light came on " +
      "in about 9 tries of 10, after about 2 s, and it stayed dark at rest. With four " +
      "electrodes it was about 6 of 10.",
    link: ["#/look", "Try looking"],
  },
  imagine: {
    title: "Imagine a movement",
    how: "Imagine squeezing your left or your right hand, and that side's LED comes on.",
    Electrodes: "Over the motor areas: C3, C4 and around them.",
    Needs: "About 11 minutes of calibration. Nothing flickers.",
    Expect: "The LED comes on in about half of tries, and for many people never.",
    link: ["#/calibrate", "Try imagining"],
  },
};

function electrodeLine(id, offer) {
  const suited = offer.suited.join(", ");
  if (suited && id === "look" && !offer.first) {
    return el("p.note.warn", `You have only ${suited} there, so expect many looks to be missed.`);
  }
  if (suited) return el("p.note.good", `You have ${suited}.`);
  if (state("source")?.simulated) {
    return el("p.note.good", "The simulated person's electrodes will be moved there for you.");
  }
  return el("p.note.warn", electrodeAdvice(id, offer));
}

function paradigmCard(id, offer) {
  const paradigm = PARADIGMS[id];
  const [href, text] = paradigm.link;
  const facts = ["Electrodes", "Needs", "Expect"].map((key) => [
    el("dt", key),
    el("dd", paradigm[key]),
  ]);
  return el(
    "section.card.stack.way",
    el(
      "header",
      el(
        "div",
        el(".row", el("h2", paradigm.title), offer.first && el("span.badge.good", "Start here")),
        el("p", paradigm.how),
        el("a.button", { href, class: offer.first ? "primary" : null }, text),
      ),
      headMap(offer.positions, () => ({}), `Best electrodes: ${offer.best.join(", ")}`, true),
    ),
    el("dl", facts),
    electrodeLine(id, offer),
  );
}

export async function mount(root) {
  const offers = await get("/api/ways");
  root.append(
    el("p.lead", "There are three ways to switch something. The first suits your electrodes best."),
    el(
      ".columns",
      Object.keys(PARADIGMS)
        .sort((a, b) => offers[b].first - offers[a].first)
        .map((id) => paradigmCard(id, offers[id])),
    ),
  );
}

// What to do when the electrodes are not where a paradigm needs them.

import { el } from "../../lib/dom.js";
import { state } from "../../lib/events.js";
import { address } from "../../lib/router.js";

const PLACES = {
  look: ["low at the back of the head", "Occipital"],
  imagine: ["over the motor areas", "Recommended"],
};

export function electrodeAdvice(paradigm, { best }) {
  const [place, montage] = PLACES[paradigm];
  if (state("source")?.simulated) {
    return ["The simulated person's electrodes can move there once nothing else is running."];
  }
  if (state("source")?.played) {
    const href = address("library", { file: state("source").name });
    return [
      `None of this file's electrodes is ${place}, such as ${best.join(", ")}. If they are, under other names, `,
      el("a", { href }, "name them in the Library"),
      " and play it again.",
    ];
  }
  return [
    `None of these electrodes is ${place}. Move them to ${best.join(", ")}, in the order of the inputs. Then `,
    el("a", { href: "#/connect" }, "connect again"),
    ` with the ${montage} montage.`,
  ];
}

// The lights and electrodes that the Look pages share, and the form that changes them.

import { explanation, noteList } from "../../lib/advice.js";
import { get } from "../../lib/api.js";
import { choose, chosen } from "../../lib/choices.js";
import { button, el, field, focusOn } from "../../lib/dom.js";
import { state } from "../../lib/events.js";
import { electrodeAdvice } from "../choose/electrodes.js";
import { usualRefreshHz } from "./flicker.js";

/** As the server's requests take them. Empty is the default. */
export const settings = { frequencies: "", auxiliary: "", refresh_hz: "" };
const FIELDS = ["frequencies", "auxiliary"];

async function change(page, wanted) {
  await Promise.all(FIELDS.map((key) => choose(`look/${key}`, wanted[key] ?? "")));
  await page.remount();
}

/**
 * The server's description of the decoder that `request` asks for, with `notes` as elements.
 * If there is none, `root` says why and this gives null.
 */
export async function loadSetup(root, page, request = {}) {
  for (const key of FIELDS) settings[key] = chosen(`look/${key}`) ?? "";
  const { look } = await get("/api/ways");
  // Once, so that the default lights stay the same from page to page.
  settings.refresh_hz ||= request.refresh_hz ?? `${await usualRefreshHz()}`;
  const advice = !look.suited.length && electrodeAdvice("look", look);
  try {
    const setup = await get("/api/look/setup", { ...settings, ...request });
    const notes = [advice && el("p.note.warn", advice), ...noteList(setup)];
    return { ...setup, notes: notes.filter(Boolean) };
  } catch (error) {
    if (!error.remedy) throw error;
    root.append(
      el("p.note.bad", advice ? [el("strong", error.cause), " ", advice] : explanation(error)),
    );
    if (!advice && settings.frequencies) {
      const usual = button("Use the usual frequencies", () => change(page, {}));
      root.append(el(".actions", usual));
    }
    return null;
  }
}

function electrodesLine({ channels }) {
  const whose = state("source")?.simulated ? "The simulated person wears" : "Decoding from";
  return el("p.muted", `${whose} ${channels.join(", ")}.`);
}

/** A saved model `isFixed`: it has its own frequencies and electrodes. */
export function settingsForm(page, setup, isFixed = false) {
  const frequencies = el("input", {
    type: "text",
    value: setup.frequencies,
    spellcheck: "false",
    "data-option": "frequencies",
  });
  const option = (name) => el("option", { value: name }, name || "None");
  const auxiliary = el("select", { onchange: apply }, ["", ...setup.auxiliary_inputs].map(option));
  auxiliary.value = setup.auxiliary_inputs.includes(settings.auxiliary) ? settings.auxiliary : "";
  const problem = el("p.note.bad", { role: "alert", hidden: true });

  async function apply() {
    const wanted = { frequencies: frequencies.value.trim(), auxiliary: auxiliary.value };
    try {
      await get("/api/look/setup", wanted);
    } catch (error) {
      if (!error.remedy) throw error;
      problem.replaceChildren(...explanation(error));
      problem.hidden = false;
      return;
    }
    await change(page, wanted);
    focusOn(".apply:has([data-option=frequencies]) button");
  }
  frequencies.addEventListener("keydown", ({ key }) => key === "Enter" && apply());
  const hint = isFixed
    ? "This model has its own."
    : "Two to eight lights, in Hz. Press Apply to change them.";
  return el(
    "fieldset.stack",
    { disabled: isFixed },
    el(".apply", field("Frequencies", frequencies, hint), button("Apply", apply)),
    problem,
    setup.auxiliary_inputs.length > 0 &&
      !isFixed &&
      field("Auxiliary electrode", auxiliary, "Choose it only if one is plugged in, at Oz or POz."),
    electrodesLine(setup),
  );
}

// What a file from another program leaves unsaid. The app keeps it for every use of that file.

import { choose, chosen } from "./choices.js";
import { button, el, field } from "./dom.js";

const FIELDS = [
  ["rate_hz", "rate", "Rate", "250", "Samples a second, if the file does not say."],
  ["board", "brainflow-board", "BrainFlow board", "cyton", "The one that wrote a BrainFlow file."],
  [
    "channel_names",
    "channel-names",
    "Channel names",
    "C3, Cz, C4",
    "In order, or a montage, or pairs such as Ch1=C3, 9=marker.",
  ],
];

/** With `onApplied` it has an Apply button, which that follows. Otherwise call `save`. */
export function fileOptions(name, onApplied, isOpen = false) {
  const inputs = FIELDS.map(([key, option, , placeholder]) => {
    const value = chosen(`${key}/${name}`) ?? "";
    return el("input", { value, placeholder, spellcheck: "false", "data-option": option });
  });
  const save = () =>
    Promise.all(
      FIELDS.map(([key], at) => {
        const { value } = inputs[at];
        return value !== (chosen(`${key}/${name}`) ?? "") && choose(`${key}/${name}`, value);
      }),
    );
  const apply = onApplied && button("Apply", () => save().then(onApplied));
  const onkeydown = ({ key }) => key === "Enter" && apply?.click();
  const element = el(
    "details.file-options",
    { open: isOpen },
    el("summary", "How to read this file"),
    el(
      ".stack",
      el(
        ".file-fields",
        { onkeydown },
        FIELDS.map(([, , label, , hint], at) => field(label, inputs[at], hint)),
      ),
      apply && el(".actions", apply),
    ),
  );
  return { element, save };
}

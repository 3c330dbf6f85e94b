// Tunes the decoder of lights to a person.

import { tunePage } from "../../lib/training/tune_page.js";

export const mount = tunePage({
  id: "tune",
  check: "look",
  name: "look",
  markers: "13=left,17=right",
  lead:
    "With three or more, the decoder is tuned to that person if that helps on the checks that " +
    "it has not seen.",
});

// Moves the clench's level to suit a person.

import { tunePage } from "../../lib/training/tune_page.js";

export const mount = tunePage({
  id: "clench-tune",
  check: "clench-check",
  name: "clench",
  markers: "1=clench",
  lead: "If that person's clench is weak, or lesser things fire the switch, its level is moved.",
});

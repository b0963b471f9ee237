// The pane with the proof of a row.

import { $, block } from "./dom.js";
import { drawing } from "./drawing.js";
import { show, stop } from "./server.js";
import { tree } from "./tree.js";

const pane = $("#proof-pane");
const FORMS = new Map([[$("#as-tree"), tree], [$("#as-drawing"), drawing]]);

let form = tree;
let steps = [];

const shown = () => (steps.length ? [form(steps)] : []);

export async function prove(row, pairs) {
  closeProof();
  row.ariaCurrent = "true";
  pane.hidden = false;
  pane.focus({ preventScroll: true });
  await show($("#proof"), "proof", pairs, (answer) => {
    steps = answer.steps;
    return block("steps", shown());
  });
  row.scrollIntoView({ block: "nearest" });
  pane.scrollIntoView({ block: "nearest" });
}

export function closeProof() {
  const row = $("tr[aria-current]");
  if (pane.contains(document.activeElement)) row?.querySelector(".origin button").focus();
  row?.removeAttribute("aria-current");
  stop(pane);
  pane.hidden = true;
}

for (const [control, its] of FORMS) {
  control.onclick = () => {
    form = its;
    for (const each of FORMS.keys()) each.ariaPressed = String(each === control);
    $("#proof .steps")?.replaceChildren(...shown());
  };
}
$("#close-proof").onclick = closeProof;
pane.onkeydown = (event) => event.key === "Escape" && closeProof();

// A proof or a diagnosis as a tree that folds. The list is flat, as a proof may be very deep.

import { block, button, element, span } from "./dom.js";
import { linked } from "./terms.js";

/** Deeper steps have their depth as a number, so that the text keeps its room on a phone. */
const DEEPEST_INDENT = 8;

export function tree(steps) {
  const folded = new Set();
  const lines = steps.map(({ depth, claim, reason, tone }, at) => {
    const hasPremises = steps[at + 1]?.depth > depth;
    const fold = { className: "fold", ariaLabel: `Steps under ${claim}`, ariaExpanded: "true" };
    const line = element(
      "li",
      { className: tone, ariaLevel: depth + 1 },
      hasPremises ? button("", (event) => toggle(at, event.target), fold) : span("leaf"),
      depth > DEEPEST_INDENT && element("span", { className: "depth", title: "Depth" }, `${depth}`),
      block("step", span("claim", linked(claim)), " ", reason && span("reason", linked(reason))),
    );
    line.style.setProperty("--depth", Math.min(depth, DEEPEST_INDENT));
    return line;
  });

  function toggle(at, control) {
    if (!folded.delete(at)) folded.add(at);
    control.ariaExpanded = String(!folded.has(at));
    let deepestShown = Infinity;
    steps.forEach(({ depth }, its) => {
      lines[its].hidden = depth > deepestShown;
      if (!lines[its].hidden) deepestShown = folded.has(its) ? depth : Infinity;
    });
  }

  return element("ul", { className: "tree" }, lines);
}

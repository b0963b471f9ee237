// Marks a syntax error in the editor. The server's own parser finds it, when typing pauses.

import { $, button } from "./dom.js";
import { area, markFault } from "./editor.js";
import { ask } from "./server.js";

const PAUSE_MS = 500;

let timer;

export async function checkSyntax() {
  clearTimeout(timer);
  const query = area.value;
  // If the server is away, running the query says so.
  const { fault } = query.trim() ? await ask("syntax", { query }).catch(() => ({})) : {};
  if (query === area.value) showFault(fault);
}

function showFault(fault) {
  if (!fault?.line) {
    markFault(null);
    $("#fault").replaceChildren(fault?.reason ?? "");
    return;
  }
  const offset = offsetOf(fault);
  const visit = () => {
    area.setSelectionRange(offset, offset);
    area.focus();
  };
  markFault(offset);
  const place = button(`Line ${fault.line}`, visit, { className: "link" });
  $("#fault").replaceChildren(place, `: ${fault.reason}`);
}

/** The server counts code points, and JavaScript counts UTF-16 units. */
function offsetOf({ line, column }) {
  const lines = area.value.split("\n");
  const before = [...(lines[line - 1] ?? "")].slice(0, (column ?? 1) - 1).join("");
  return [...lines.slice(0, line - 1), before].join("\n").length;
}

area.addEventListener("input", () => {
  $("#fault").replaceChildren();
  clearTimeout(timer);
  timer = setTimeout(checkSyntax, PAUSE_MS);
});

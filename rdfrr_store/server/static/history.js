// The queries that were run in this browser, and the text that was typed since the last one.

import { block, button, element, paragraph } from "./dom.js";
import { coloured } from "./tokens.js";

const MOST = 50;
const LONGEST = 50_000;
const LINES_SHOWN = 8;
const PREFIX_LINE = /^[ \t]*PREFIX\s+\S*\s*<\S*>[ \t]*$/gim;

/** A browser may refuse to store anything. The page then works without. */
function stored(storage, key) {
  return {
    read() {
      try {
        return JSON.parse(window[storage].getItem(key));
      } catch {
        return null;
      }
    },
    write(value) {
      try {
        window[storage].setItem(key, JSON.stringify(value));
      } catch {}
    },
  };
}

const past = stored("localStorage", "rdfrr.history");

/** `{text, of}`: what is in the editor, and the query in the address from which it was begun. */
export const draft = stored("sessionStorage", "rdfrr.draft");

export function remember(hash, outcome) {
  if (hash.length > LONGEST) return;
  const others = (past.read() ?? []).filter((entry) => entry.hash !== hash);
  past.write([{ hash, outcome, time: Date.now() }, ...others].slice(0, MOST));
}

export function showHistory(panel) {
  const entries = past.read() ?? [];
  const clear = () => {
    past.write([]);
    showHistory(panel);
  };
  const hint = entries.length ? "Only this browser keeps them." : "No query has been run yet.";
  const control = entries.length && button("Clear", clear);
  const heading = block("bar heading", paragraph("hint", hint), control);
  panel.replaceChildren(heading, block("cards", entries.map(card)));
}

function card({ hash, outcome, time }) {
  const place = new URLSearchParams(hash.slice(1));
  const lines = place.get("query").replace(PREFIX_LINE, "").trim().split("\n");
  const text = [...lines.slice(0, LINES_SHOWN), ...(lines.length > LINES_SHOWN ? ["…"] : [])];
  const when = new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  return element(
    "a",
    { className: "card", href: hash },
    element("pre", {}, coloured(text.join("\n"))),
    paragraph("hint", [outcome, place.get("entailment"), when].join(" · ")),
  );
}

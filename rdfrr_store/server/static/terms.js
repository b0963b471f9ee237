// Terms on the page. Each resource is a link to what is known about it.

import { button, element, span } from "./dom.js";
import { address } from "./place.js";
import { termOf } from "./prefixes.js";
import { tokens } from "./tokens.js";

/** A name of up to this many characters is not broken across lines. */
const UNBROKEN = 22;
/** Of a longer literal, so many characters are shown at first. */
const SHOWN = 200;

/** An IRI that has no prefix, as its namespace and what tells it from its neighbours. */
export function split(text) {
  const [, namespace, local] = text.match(/^(<.*[^/][/#])([^/#]+)>$/) ?? [];
  return { namespace, local: local ?? text };
}

function link(term, text) {
  const { namespace, local } = split(text);
  const shown = namespace ? [span("namespace", namespace), local, span("bracket", ">")] : text;
  const className = text.length > UNBROKEN ? "term" : "term short";
  return element("a", { className, href: address({ about: term }), title: term }, shown);
}

function folded(text) {
  const start = [...text.slice(0, 2 * SHOWN)].slice(0, SHOWN).join("");
  if (text.length <= 1.5 * start.length) return text;
  const whole = span("", `${start}… `);
  const unfold = (event) => {
    event.stopPropagation(); // or the row would open its proof
    whole.replaceChildren(text);
    whole.tabIndex = -1;
    whole.focus({ preventScroll: true });
  };
  whole.append(button("Show all", unfold));
  return whole;
}

/** A cell as the server gives it: `{text, term, label}`. */
export function cell({ text, term, label }) {
  if (!term || !label) return term ? link(term, text) : folded(text);
  // Where a blank node is written out, its own label is only something to click.
  return [link(term, text.replace(/^(_:.{6}).{2,}/, "$1…")), " ", span("label", label)];
}

/** A line that the store has written, with the names in it as links. */
export function linked(text) {
  return tokens(text).map((token) => {
    const term = termOf(token);
    return term ? link(term, token.text) : token.text;
  });
}

// Terms on the page. Each resource is a link to what is known about it.

import { element, span } from "./dom.js";
import { address } from "./place.js";
import { termOf } from "./prefixes.js";
import { tokens } from "./tokens.js";

const link = (term, text) =>
  element("a", { className: "term", href: address({ about: term }), title: term }, text);

/** A cell as the server gives it: `{text, term, label}`. */
export function cell({ text, term, label }) {
  return term ? [link(term, text), label && [" ", span("label", label)]] : text;
}

/** A line that the store has written, with the names in it as links. */
export function linked(text) {
  return tokens(text).map((token) => {
    const term = termOf(token);
    return term ? link(term, token.text) : token.text;
  });
}

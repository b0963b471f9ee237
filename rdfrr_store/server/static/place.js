// The address of the page. What it shows follows from the part after the #, and from nothing else.

import { options } from "./options.js";

export const here = () => new URLSearchParams(location.hash.slice(1));

/** Of what these fields name, under the options that are chosen now. */
export function address(fields) {
  const place = new URLSearchParams(Object.entries(fields).filter(([, value]) => value != null));
  for (const [name, value] of options()) if (!(name in fields)) place.append(name, value);
  return `#${place}`;
}

/** What an address names, apart from the options. */
export function fieldsOf(hash) {
  const place = new URLSearchParams(hash.slice(1));
  const { entailment, rules, graph, ...fields } = Object.fromEntries(place);
  return fields;
}

/** This place, with some fields changed. Null takes one away. */
export const nearby = (changes) => address({ ...fieldsOf(location.hash), ...changes });

/** With `isFresh`, the server is asked again even if the page has the answer. */
export function go(hash, { isFresh = false } = {}) {
  history[hash === location.hash ? "replaceState" : "pushState"]({ isOwn: true }, "", hash);
  dispatchEvent(new CustomEvent("arrive", { detail: { isFresh } }));
}

/** False if the address came from outside: typed, or by a link on another page. */
export const isOwn = () => Boolean(history.state?.isOwn);

addEventListener("popstate", () => dispatchEvent(new CustomEvent("arrive", { detail: {} })));

addEventListener("click", (event) => {
  const hash = event.target.closest("a")?.getAttribute("href");
  if (!hash?.startsWith("#") || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  go(hash, { isFresh: "query" in fieldsOf(hash) });
});

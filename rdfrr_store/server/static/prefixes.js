// Prefixed names: those of the store, and those that a query declares.

import { settings } from "./server.js";
import { isSignificant, tokens } from "./tokens.js";

const LOCAL_NAME = /^([\p{L}\p{N}_]([\p{L}\p{N}_.-]*[\p{L}\p{N}_-])?)?$/u;

export const STORE_PREFIXES = new Map(Object.entries(settings.prefixes));

addEventListener("updated", () => {
  for (const entry of Object.entries(settings.prefixes)) STORE_PREFIXES.set(...entry);
});

export const declaration = (prefix) => `PREFIX ${prefix}: <${STORE_PREFIXES.get(prefix)}>`;

/** The prefixes that a query declares, and the offset at which the last declaration ends. */
export function prologue(query) {
  const declared = new Map();
  let end = null;
  tokens(query).filter(isSignificant).forEach((token, at, all) => {
    const [name, iri] = all.slice(at + 1, at + 3);
    const isWhole = name?.kind === "name" && iri?.kind === "iri";
    if (token.text.toUpperCase() !== "PREFIX" || !isWhole) return;
    declared.set(name.text.slice(0, -1), iri.text.slice(1, -1));
    end = iri.end;
  });
  return { declared, end };
}

/** A function that writes an IRI as a query with these declarations can: `{text, prefix}`. */
export function abbreviating(declared = new Map()) {
  const others = [...STORE_PREFIXES].filter(([prefix]) => !declared.has(prefix));
  const known = [...declared, ...others].sort(([, one], [, other]) => other.length - one.length);
  return (term) => {
    for (const [prefix, namespace] of known) {
      const local = term.startsWith(namespace, 1) && term.slice(namespace.length + 1, -1);
      if (local !== false && LOCAL_NAME.test(local)) return { text: `${prefix}:${local}`, prefix };
    }
    return { text: term };
  };
}

/** The IRI, in <>, that a token in the store's own text stands for; or null. */
export function termOf({ kind, text }) {
  if (kind === "iri") return text.endsWith(">") ? text : null;
  const colon = text.indexOf(":");
  const namespace = kind === "name" && STORE_PREFIXES.get(text.slice(0, colon));
  return namespace && text[colon + 1] ? `<${namespace}${text.slice(colon + 1)}>` : null;
}

// Queries to try, about the class and the property to which inference adds most.

import { block, counted, element, number, paragraph } from "./dom.js";
import { address } from "./place.js";
import { STORE_PREFIXES, abbreviating, declaration } from "./prefixes.js";
import { coloured } from "./tokens.js";

const MANY = 1000;
const STANDARD = ["rdf", "rdfs", "owl"].map((prefix) => `<${STORE_PREFIXES.get(prefix)}`);
const TYPE = `<${STORE_PREFIXES.get("rdf")}type>`;

export const isStandard = ({ term }) => STANDARD.some((start) => term.startsWith(start));

const KINDS = {
  classes: {
    title: (name) => `The members of ${name}`,
    unit: "member",
    select: (name) => `SELECT ?thing {\n  ?thing a ${name} .\n}`,
  },
  properties: {
    title: (name) => `What ${name} links`,
    unit: "triple",
    select: (name) => `SELECT ?subject ?object {\n  ?subject ${name} ?object .\n}`,
  },
};

function mostTelling(counts) {
  const merit = (count) => [count.inferred > 0, !isStandard(count), count.inferred, count.asserted];
  const better = (one, other) =>
    merit(other).map((value, at) => value - merit(one)[at]).find(Boolean) ?? 0;
  return counts.filter(({ term }) => term !== TYPE).sort(better)[0];
}

/** A link that runs a query, or null if there is nothing of this kind to ask about. */
export function sample(kind, counts) {
  const chosen = KINDS[kind] && mostTelling(counts);
  if (!chosen) return null;
  const { title, unit, select } = KINDS[kind];
  const { text, prefix } = abbreviating()(chosen.term);
  const total = chosen.asserted + chosen.inferred;
  const body = select(text) + (total > MANY ? `\nLIMIT ${MANY}` : "");
  const query = prefix === undefined ? body : `${declaration(prefix)}\n${body}`;
  const size = counted(total, chosen.inferred === null ? `asserted ${unit}` : unit);
  return element(
    "a",
    { className: "card", href: address({ query }) },
    block("bar heading", element("strong", {}, title(chosen.label ?? text)), paragraph("go", "Run ›")),
    element("pre", {}, coloured(body)),
    paragraph("hint", size, chosen.inferred && `, ${number(chosen.inferred)} of them inferred`),
  );
}

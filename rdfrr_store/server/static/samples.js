// Queries to try, about the class and the property to which inference adds most.

import { block, counted, element, number, paragraph } from "./dom.js";
import { address } from "./place.js";
import { STORE_PREFIXES, abbreviating, declaration } from "./prefixes.js";
import { split } from "./terms.js";
import { coloured } from "./tokens.js";

const MANY = 10_000;
const STANDARD = ["rdf", "rdfs", "owl"].map((prefix) => `<${STORE_PREFIXES.get(prefix)}`);
const TYPE = `<${STORE_PREFIXES.get("rdf")}type>`;

export const isStandard = ({ term }) => STANDARD.some((start) => term.startsWith(start));

const KINDS = {
  classes: {
    title: (name) => `The members of ${name}`,
    unit: "member",
    variables: ["?thing"],
    pattern: (name) => `?thing a ${name}`,
  },
  properties: {
    title: (name) => `What ${name} links`,
    unit: "triple",
    variables: ["?subject", "?object"],
    pattern: (name) => `?subject ${name} ?object`,
  },
};

function mostTelling(counts) {
  const merit = (count) => [count.inferred > 0, !isStandard(count), count.inferred, count.asserted];
  const better = (one, other) =>
    merit(other).map((value, at) => value - merit(one)[at]).find(Boolean) ?? 0;
  return counts.filter(({ term }) => term !== TYPE).sort(better)[0];
}

/** The terms of RDFS and OWL are used mostly on blank nodes, which would crowd out the rest. */
function queryFor({ variables, pattern }, chosen, name) {
  const tests = variables.map((variable) => `!isBlank(${variable})`).join(" && ");
  const lines = [
    `SELECT ${variables.join(" ")} {`,
    `  ${pattern(name)} .`,
    isStandard(chosen) && `  FILTER (${tests})`,
    "}",
    chosen.asserted + chosen.inferred > MANY && `LIMIT ${MANY}`,
  ];
  return lines.filter(Boolean).join("\n");
}

/** A link that runs a query, or null if there is nothing of this kind to ask about. */
export function sample(kind, counts) {
  const chosen = KINDS[kind] && mostTelling(counts);
  if (!chosen) return null;
  const { asserted, inferred, label, term } = chosen;
  const { text, prefix } = abbreviating()(term);
  const body = queryFor(KINDS[kind], chosen, text);
  const query = prefix === undefined ? body : `${declaration(prefix)}\n${body}`;
  const title = element("strong", {}, KINDS[kind].title(label ?? split(text).local));
  const stated = `In the store: ${counted(asserted, `asserted ${KINDS[kind].unit}`)}`;
  return element(
    "a",
    { className: "card", href: address({ query }) },
    block("bar heading", title, paragraph("go", "Run ›")),
    element("pre", {}, coloured(body)),
    paragraph("hint", stated, inferred && `, ${number(inferred)} inferred`),
  );
}

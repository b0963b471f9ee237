// What could be meant by the word before the caret.

import { STORE_PREFIXES, abbreviating, declaration, prologue } from "./prefixes.js";
import { FUNCTIONS, KEYWORDS, isSignificant, tokens } from "./tokens.js";

const MOST = 50;
const COMPLETED = new Set(["name", "word", "keyword", "variable", "iri"]);

/** What any query may want, though the store has no triple with it. */
const STANDARD = {
  classes: "rdfs:Class rdf:Property owl:Class owl:Thing owl:ObjectProperty owl:DatatypeProperty",
  properties: `rdf:type rdfs:label rdfs:comment rdfs:subClassOf rdfs:subPropertyOf rdfs:domain
    rdfs:range owl:sameAs owl:equivalentClass owl:inverseOf`,
};

const plain = (text) => text.toLowerCase().replace(/[\s_-]/g, "");

/** The word that the caret is in or at the end of, and the token before it. Null in a string. */
export function wordAt(query, caret) {
  const all = tokens(query);
  const token = all.find(({ start, end }) => start < caret && caret <= end);
  if (token?.kind === "string" || token?.kind === "comment") return null;
  const isBegun = COMPLETED.has(token?.kind) || token?.text === "?";
  const { start, end } = isBegun ? token : { start: caret, end: caret };
  const previous = all.findLast((each) => each.end <= start && isSignificant(each));
  return { start, end, typed: query.slice(start, caret), previous, all };
}

/** The best first. Each has a `text` and a `kind`, and perhaps a `detail` and a `missing` prefix. */
export function suggestions(query, word, vocabulary) {
  const { declared } = prologue(query);
  const { typed, previous } = word;
  if (/^[?$]/.test(typed)) return best(variables(word), typed);
  if (previous?.text.toUpperCase() === "PREFIX") return best(declarations(declared), typed);
  const { classes, properties } = termsOf(vocabulary, declared);
  const isClassPlace = previous?.text === "a" || previous?.text === "rdf:type";
  const named = isClassPlace ? classes : [...properties, ...classes];
  const others = typed.includes(":") ? [] : [...keywords(), ...prefixes(declared)];
  return best(isClassPlace || !typed ? [...named, ...others] : [...others, ...named], typed);
}

function variables({ all, start }) {
  const others = all.filter((token) => token.kind === "variable" && token.start !== start);
  return [...new Set(others.map(({ text }) => text))].map((text) => ({ text, kind: "variable" }));
}

const keywords = () => [
  ...KEYWORDS.map((text) => ({ text, kind: "keyword" })),
  ...FUNCTIONS.map((text) => ({ text, kind: "function" })),
];

const declarations = (declared) =>
  [...STORE_PREFIXES.keys()]
    .filter((prefix) => !declared.has(prefix))
    .map((prefix) => ({ text: declaration(prefix).slice("PREFIX ".length), kind: "prefix" }));

const prefixes = (declared) =>
  [...new Map([...STORE_PREFIXES, ...declared])].map(([prefix, detail]) => ({
    text: `${prefix}:`,
    kind: "prefix",
    detail,
    missing: declared.has(prefix) ? undefined : prefix,
  }));

/** There may be many thousands, so they are made again only when they would differ. */
let latest = {};

function termsOf(vocabulary, declared) {
  const key = JSON.stringify([...declared]);
  if (latest.vocabulary !== vocabulary || latest.key !== key) {
    latest = { vocabulary, key };
    for (const group of Object.keys(STANDARD)) latest[group] = terms(group, vocabulary, declared);
  }
  return latest;
}

function terms(group, vocabulary, declared) {
  const standard = STANDARD[group].split(/\s+/).map((name) => name.split(":"));
  const labels = new Map(vocabulary[group].map(({ term, label }) => [term, label]));
  for (const [prefix, local] of standard) labels.set(`<${STORE_PREFIXES.get(prefix)}${local}>`);
  const abbreviated = abbreviating(declared);
  return Array.from(labels, ([term, label]) => {
    const { text, prefix } = abbreviated(term);
    const kind = group === "classes" ? "class" : "property";
    const local = text.replace(/^<.*[/#:]|^[^:]*:|>$/g, "");
    const missing = declared.has(prefix) ? undefined : prefix;
    return { text, kind, term, detail: label, missing, names: [local, label ?? local].map(plain) };
  });
}

function best(candidates, typed) {
  const ranks = [[], [], [], []];
  const rankOf = ranking(typed);
  for (const candidate of candidates) ranks[rankOf(candidate)]?.push(candidate);
  return ranks.flat().slice(0, MOST);
}

/** 0 for the very word, then a whole name or label, its start, and a part of it. Else -1. */
function ranking(typed) {
  if (typed.startsWith("<")) return ({ term }) => (term?.startsWith(typed) ? 2 : -1);
  const prefix = typed.slice(0, typed.indexOf(":") + 1);
  const wanted = plain(typed.slice(prefix.length));
  return ({ text, term, names = [plain(text)] }) => {
    if (text === typed) return 0;
    if (!text.startsWith(prefix)) return -1;
    if (names.includes(wanted)) return 1;
    if (names.some((name) => name.startsWith(wanted))) return 2;
    return term && names.some((name) => name.includes(wanted)) ? 3 : -1;
  };
}

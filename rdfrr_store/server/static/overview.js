// What is in the store: classes, properties and graphs with their counts, and the rule sets.

import {
  block, button, counted, element, notes, number, paragraph, span, tableHead,
} from "./dom.js";
import { MERGE, options } from "./options.js";
import { address, go, nearby } from "./place.js";
import { isStandard, sample } from "./samples.js";
import { settings, show, stop } from "./server.js";
import { cell } from "./terms.js";
import { coloured } from "./tokens.js";
import { allowScan, isScanAllowed, vocabulary } from "./vocabulary.js";

const AT_FIRST = 10;
const MORE = 200;
const KINDS = {
  classes: { title: "Classes", column: "members of", named: cell },
  properties: { title: "Properties", column: "triples with", named: cell },
  graphs: { title: "Named graphs", column: "triples in", named: graphLink },
};

const part = (title, ...content) => block("part", element("h2", {}, title), content);

export function showOverview(panel) {
  stop(panel);
  const ruleSets = part("Rule sets", settings.ruleSets.map(ruleSet));
  if (!settings.ruleSets.length) ruleSets.append(paragraph("hint", "There are none."));
  if (settings.isRemote && !isScanAllowed()) {
    panel.replaceChildren(offerToScan(), ruleSets);
    return;
  }
  const kinds = Object.keys(KINDS).filter((kind) => kind !== "graphs" || settings.graphCount);
  const [samples, warnings] = [block("samples"), block("warnings")];
  // Counting reads the ontology, which may give more of them.
  const warn = () => show(warnings, "warnings", options(), () => null, { keepsContent: true });
  warn();
  const parts = kinds.map((kind) => {
    const [output, slot] = [block(kind), block("slot")];
    samples.append(slot);
    count(kind, output, slot, warn, []);
    return part(KINDS[kind].title, output);
  });
  const toTry = block("to-try", element("h2", {}, "Queries to try"), samples);
  panel.replaceChildren(warnings, ...notes(onGraphs()), toTry, block("parts", parts, ruleSets));
}

function offerToScan() {
  const scan = () => {
    allowScan();
    go(nearby({}), { isFresh: true });
  };
  const text = "The data is on a remote endpoint, and counting may read all of it. ";
  return paragraph("note", text, button("Count them", scan));
}

function onGraphs() {
  if (!settings.isAllNamed) return [];
  const graphs = counted(settings.graphCount, "named graph");
  const isMerged = new Map(options()).get("graph") === MERGE;
  const remedy = isMerged ? "The page reads them merged" : "The page can read them merged";
  return [`The default graph is empty: the triples are in ${graphs}. ${remedy}; see Graph above.`];
}

function count(kind, output, slot, onCounted, patience) {
  show(output, "counts", [["kind", kind], ...options(), ...patience], (answer) => {
    const { counts, isWhole, mayTakeLonger } = answer;
    onCounted();
    const list = block("listing", listing(kind, counts));
    slot.replaceChildren(sample(kind, counts) ?? "");
    if (kind !== "graphs") addUncounted(kind, list, counts, isWhole);
    const again = () => count(kind, output, slot, onCounted, [["patient", ""]]);
    return [mayTakeLonger && paragraph("longer", button("Count for longer", again)), list];
  });
}

/** Those that are declared and not used. Their counts are 0 only if the counting came to its end. */
async function addUncounted(kind, list, counts, isWhole) {
  const known = await vocabulary();
  const used = new Set(counts.map(({ term }) => term));
  const none = isWhole ? 0 : null;
  const others = known[kind].filter(({ term }) => !used.has(term));
  const rest = others.map((each) => ({ ...each, asserted: none, inferred: none }));
  if (rest.length) list.replaceChildren(listing(kind, [...counts, ...rest]));
  list.prepend(...notes(known.notes));
}

function listing(kind, counts) {
  if (!counts.length) return paragraph("hint", "None found.");
  const place = (each) => (each.asserted || each.inferred ? 0 : 2) + isStandard(each);
  const ordered = counts.toSorted((one, other) => place(one) - place(other));
  const { title, column, named } = KINDS[kind];
  const body = element("tbody", {});
  const ariaLabel = `Filter ${title}`;
  const filter = element("input", { type: "search", placeholder: "Filter", ariaLabel });
  const more = button("", () => fill(body.children.length + MORE));

  function fill(most) {
    const wanted = filter.value.toLowerCase();
    const isWanted = ({ text, label = "" }) => `${text} ${label}`.toLowerCase().includes(wanted);
    const found = ordered.filter(isWanted);
    body.replaceChildren(...found.slice(0, most).map((each) => line(each, named)));
    more.hidden = found.length <= most;
    more.textContent = `Show more (${number(found.length - most)} left)`;
  }

  filter.oninput = () => fill(AT_FIRST);
  fill(AT_FIRST);
  const head = tableHead([column, "asserted", "inferred"]);
  const table = element("table", { className: "counts" }, head, body);
  return element("div", {}, counts.length > AT_FIRST && filter, block("scroll", table), more);
}

function line(counts, named) {
  const figure = (count, className) =>
    element("td", { className: count ? className : "hint" }, count === null ? "?" : number(count));
  const name = element("td", {}, named(counts));
  return element("tr", {}, name, figure(counts.asserted, ""), figure(counts.inferred, "gain"));
}

function graphLink({ term, text }) {
  const href = address({ graph: term });
  return element("a", { className: "term", href, title: "Read this graph alone" }, text);
}

function ruleSet({ name, format, source }) {
  const text = block("source");
  const origin = span("hint", ` ${source}, read as ${format}`);
  const title = element("summary", {}, element("strong", {}, name), origin);
  const details = element("details", {}, title, text);
  const render = (answer) => element("pre", { tabIndex: 0 }, coloured(answer.text));
  details.ontoggle = () => details.open && show(text, "rule-set", { name }, render);
  return details;
}

// Joins the editor, the options and the tabs to the address. Each action only changes the address.

import "./completion.js";
import { showAbout } from "./about.js";
import { $, $$, button, element, paragraph } from "./dom.js";
import { area, setText } from "./editor.js";
import { checkSyntax } from "./faults.js";
import { draft, showHistory } from "./history.js";
import { options, setOptions } from "./options.js";
import { showOverview } from "./overview.js";
import { address, fieldsOf, go, here, isOwn, nearby } from "./place.js";
import { closeProof } from "./proof.js";
import { showResults } from "./results.js";
import { lookForUpdates, settings, show, stop } from "./server.js";
import { tree } from "./tree.js";

const FIRST_QUERY = "SELECT ?subject ?class {\n  ?subject a ?class .\n}\nLIMIT 100";
const TRIPLE = ["subject", "predicate", "object"];

const asked = (place) => [["query", place.get("query") ?? ""], ...options()];
const asTree = ({ steps }) => tree(steps);
const asText = ({ text }) => element("pre", { tabIndex: 0 }, text);

/** How each tab gets its content. */
const VIEWS = {
  overview: showOverview,
  results: showResults,
  about: showAbout,
  "why-not"(panel, place) {
    const triple = TRIPLE.map((name) => [name, place.get(name) ?? ""]);
    for (const [name, value] of triple) $("#triple")[name].value = value;
    if (!triple.every(([, value]) => value)) return $("#diagnosis").replaceChildren();
    show($("#diagnosis"), "why-not", [...asked(place), ...triple], asTree);
  },
  plan: (panel, place) => show(panel, "plan", asked(place), asText),
  conflicts: (panel) => show(panel, "conflicts", options(), asTree),
  history: showHistory,
};
const OF_THE_QUERY = new Set(["results", "plan", "why-not"]);
/** These follow the data or the browser's storage, which change while the address does not. */
const NEVER_KEPT = new Set(["conflicts", "history"]);

/** The address that each tab last showed. */
const visited = new Map();
/** The tabs that show the store as it was before an update. */
const outdated = new Set();
/** The query that an address last put in the editor. */
let loaded = null;

const panelOf = (name) => document.getElementById(name);
const nameOf = (tab) => tab.getAttribute("aria-controls");

function viewOf(place) {
  const name = place.get("tab");
  const isWhole = { about: place.has("about"), results: place.has("query") };
  if (Object.hasOwn(VIEWS, name) && (isWhole[name] ?? true)) return name;
  return isWhole.about ? "about" : isWhole.results ? "results" : "overview";
}

function arrive({ isFresh = false }) {
  const place = here();
  const [name, query] = [viewOf(place), place.get("query")];
  setOptions(place);
  if (query !== null && (query !== loaded || isFresh)) {
    loaded = query;
    setText(query);
    draft.write({ text: query, of: query });
  }
  const panel = panelOf(name);
  const isStale = outdated.delete(name) || panel.querySelector(".stopped") !== null;
  const isKept = visited.get(name) === nearby({}) && !NEVER_KEPT.has(name);
  select(name);
  if (isKept && !isFresh && !isStale) return void lookForUpdates();
  closeProof();
  visited.set(name, nearby({}));
  if (settings.reachesOut && !isOwn() && name !== "overview") {
    (name === "why-not" ? $("#diagnosis") : panel).replaceChildren(offerToStart());
  } else {
    VIEWS[name](panel, place, isFresh || isStale);
  }
}

/** A link on a foreign page must not make the server send anything to a third site. */
function offerToStart() {
  const text = "This server reads from other sites, so a link starts nothing by itself. ";
  const start = button("Go ahead", () => go(location.hash, { isFresh: true }));
  return paragraph("note stopped", text, start);
}

function select(name) {
  const leaving = `[role=tabpanel]:not(#${name}), #about a, #proof-pane`;
  const isFocusLost = document.activeElement.closest(leaving);
  if (panelOf(name).hidden) closeProof();
  // Nobody asked for the counts, so they make way for what is asked for.
  if (name !== "overview") stop($("#overview"));
  for (const tab of $$("[role=tab]")) {
    const isChosen = nameOf(tab) === name;
    panelOf(nameOf(tab)).hidden = !isChosen;
    Object.assign(tab, { ariaSelected: String(isChosen), tabIndex: isChosen ? 0 : -1 });
    if (isChosen) tab.hidden = false;
    if (isChosen && isFocusLost) tab.focus();
  }
}

/** A tab opens where it was left, unless that was for another query. */
function open(name) {
  const left = fieldsOf(name === viewOf(here()) ? location.hash : (visited.get(name) ?? ""));
  const tab = ["overview", "results", "about"].includes(name) ? null : name;
  if (!OF_THE_QUERY.has(name)) return go(address({ ...left, tab }));
  const page = left.query === area.value ? left.page : null;
  go(address({ ...left, tab, query: area.value, page }));
}

/** Rows stay while they are being read. The overview has nothing that the reader would lose. */
function onUpdate() {
  for (const name of ["overview", "about", "why-not", "plan"]) outdated.add(name);
  if (viewOf(here()) === "overview") arrive({});
}

function listen() {
  addEventListener("updated", onUpdate);
  for (const target of [window, area]) target.addEventListener("focus", lookForUpdates);
  addEventListener("arrive", ({ detail }) => arrive(detail));
  area.addEventListener("input", () => draft.write({ text: area.value, of: loaded }));
  $("#ask").onsubmit = (event) => {
    event.preventDefault();
    const tab = viewOf(here()) === "plan" ? "plan" : null;
    go(address({ tab, query: area.value }), { isFresh: true });
    checkSyntax();
  };
  $("#options").onchange = () => {
    const pages = [...here().keys()].filter((key) => /^(page$|as-)/.test(key));
    const query = here().has("query") ? area.value : null;
    go(nearby({ query, ...Object.fromEntries(pages.map((key) => [key, null])) }));
  };
  $("#stop").onclick = () => stop();
  $("#triple").onsubmit = (event) => {
    event.preventDefault();
    const triple = Object.fromEntries(new FormData($("#triple")));
    go(address({ tab: "why-not", ...triple, query: area.value }), { isFresh: true });
  };
  for (const tab of $$("[role=tab]")) tab.onclick = () => open(nameOf(tab));
  $("[role=tablist]").onkeydown = ({ key, target }) => {
    const tabs = $$("[role=tab]:not([hidden])");
    const at = tabs.indexOf(target);
    const next = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[key];
    if (next !== undefined) tabs.at(next).focus();
  };
}

/** After a reload, the editor has what was typed, even if that was never run. */
function restore() {
  const [typed, query] = [draft.read(), here().get("query")];
  const isCurrent = typed && (query === null || query === typed.of);
  loaded = isCurrent ? typed.of : query;
  setText(isCurrent ? typed.text : (query ?? FIRST_QUERY));
}

listen();
restore();
arrive({});
$("#run").disabled = false;

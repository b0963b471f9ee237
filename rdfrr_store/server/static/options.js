// The controls that choose the entailment, the rule sets and the graph.

import { $, $$, element } from "./dom.js";
import { settings } from "./server.js";

export const MERGE = "all";

const usualGraph = settings.isAllNamed ? MERGE : "";
const boxes = () => $$("#rule-sets input");

/** As pairs, which serve both in a request and in the page's address. */
export function options() {
  const pairs = [["entailment", $("#inference").checked ? $("#entailment").value : "none"]];
  const rules = boxes().flatMap((box) => (box.checked ? [["rules", box.value]] : []));
  if (rules.length < boxes().length) pairs.push(["rules", ""], ...rules);
  if ($("#graph").value || usualGraph) pairs.push(["graph", $("#graph").value]);
  return pairs;
}

/** What an address names and the server lacks is offered too, so that the server refuses it. */
export function setOptions(place) {
  const entailment = place.get("entailment") || settings.entailment;
  $("#inference").checked = entailment !== "none";
  $("#regime").disabled = entailment === "none";
  if (entailment !== "none") choose($("#entailment"), entailment);
  choose($("#graph"), place.get("graph") ?? usualGraph);
  $("#graph").parentElement.hidden = $("#graph").length === 1;
  const named = place.getAll("rules").filter(Boolean);
  named.filter((name) => !boxes().some((box) => box.value === name)).forEach(offerRuleSet);
  for (const box of boxes()) {
    box.checked = place.has("rules") ? named.includes(box.value) : isKnown(box.value);
    if (!box.checked && !isKnown(box.value)) box.parentElement.remove();
  }
}

const isKnown = (name) => settings.ruleSets.some((each) => each.name === name);

function choose(select, value) {
  if (![...select.options].some((each) => each.value === value)) select.add(new Option(value));
  select.value = value;
}

function offerGraphs() {
  const [select, chosen] = [$("#graph"), $("#graph").value];
  select.replaceChildren(new Option("the default graph", ""));
  if (settings.graphCount || settings.isRemote) select.add(new Option("all graphs, merged", MERGE));
  select.append(...settings.graphs.map(({ text, term }) => new Option(text, term)));
  choose(select, chosen);
  select.parentElement.hidden = select.length === 1;
}

function offerRuleSet(value) {
  if (!$("#rule-sets").firstChild) $("#rule-sets").append("Rule sets");
  const box = element("input", { type: "checkbox", value });
  $("#rule-sets").append(element("label", {}, box, ` ${value}`));
}

$("#entailment").append(...settings.entailments.map((name) => new Option(name)));
$("#entailment").value = "owl-rl";
settings.ruleSets.forEach(({ name }) => offerRuleSet(name));
offerGraphs();
addEventListener("updated", offerGraphs);

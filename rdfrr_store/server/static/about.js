// All that is known about one resource: the triples that have it as subject, object or predicate.

import { $, block, element, paragraph, span } from "./dom.js";
import { options } from "./options.js";
import { go, nearby } from "./place.js";
import { abbreviating } from "./prefixes.js";
import { pager, showRows, summary, table } from "./rows.js";
import { stop } from "./server.js";
import { split } from "./terms.js";

const ROLES = ["subject", "object", "predicate"];

/** What is on show: its question, and for each role an output and the page in that. */
let shown = null;

export function showAbout(panel, place, isFresh) {
  const term = place.get("about");
  const question = JSON.stringify([term, options()]);
  if (isFresh || shown?.question !== question) {
    const name = abbreviating()(term).text;
    const title = element("h2", {}, span("name", name), " ", span("label"));
    shown = { question, parts: ROLES.map((role) => ({ role, output: block(`role as-${role}`) })) };
    stop(panel);
    panel.replaceChildren(title, paragraph("hint full", name === term ? "" : term.slice(1, -1)));
    panel.append(...shown.parts.map(({ output }) => output));
    $("[aria-controls=about]").textContent = `About ${split(name).local}`;
  }
  for (const part of shown.parts) {
    const page = place.get(`as-${part.role}`) ?? "1";
    if (page !== part.page) showRole(part, term, page);
    part.page = page;
  }
}

function showRole({ role, output }, term, page) {
  const asked = [["about", term], ["role", role], ...options()];
  const render = (result) => {
    const label = output.parentElement?.querySelector("h2 .label");
    if (label) label.textContent = result.about.label ?? "";
    if (role === "predicate" && !result.total) return null;
    const heading = element("h3", {}, `As ${role} `, span("hint", summary(result, "triple")));
    return [
      block("bar heading", heading, pager(result, (to) => go(nearby({ [`as-${role}`]: to })))),
      result.total && table(result, result.names, asked),
    ];
  };
  showRows(output, asked, page, render, false);
}

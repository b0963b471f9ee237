// The result of a query, and its downloads.

import { block, button, duration, element, failure, paragraph, span } from "./dom.js";
import { remember } from "./history.js";
import { options } from "./options.js";
import { address, go, nearby } from "./place.js";
import { pager, showRows, summary, table } from "./rows.js";
import { post } from "./server.js";

const ROW_DOWNLOADS = [
  ["CSV for spreadsheets", "spreadsheet", "csv", "No cell can become a formula"],
  ["Exact CSV", "csv", "csv", "For programs: the text is unchanged"],
  ["JSON", "json", "json", "For programs: with datatypes and languages"],
];
const GRAPH_DOWNLOADS = [["Turtle", "turtle", "ttl", "All the triples"]];

export function showResults(panel, place, isFresh) {
  const query = place.get("query");
  const asked = [["query", query], ...options()];
  const hash = address({ query });
  const render = (result) => {
    const { form, names, total } = result;
    const isGraph = form === "CONSTRUCT" || form === "DESCRIBE";
    const [size, time] = [summary(result, isGraph ? "triple" : "row"), duration(result.seconds)];
    if (result.page === 1) remember(hash, `${size} · ${time}`);
    const titles = names.map((name) => (form === "SELECT" ? `?${name}` : name));
    const downloads = (isGraph ? GRAPH_DOWNLOADS : ROW_DOWNLOADS).map((to) => download(to, asked));
    const status = element("p", { role: "status" }, size, span("hint", ` · ${time}`));
    const hint = paragraph("hint", "Click a row for its proof.");
    return [
      block("bar heading", status, pager(result, (page) => go(nearby({ page })))),
      total && table(result, titles, asked),
      total && block("bar heading foot", hint, block("bar", downloads)),
    ];
  };
  return showRows(panel, asked, place.get("page"), render, isFresh);
}

function download([label, format, extension, title], asked) {
  const control = button(`↓ ${label}`, save, { title });
  async function save() {
    control.disabled = true;
    control.closest("section").querySelector(".error")?.remove();
    try {
      const file = await (await post("download", [...asked, ["format", format]])).blob();
      const href = URL.createObjectURL(file);
      element("a", { href, download: `${format}-results.${extension}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      control.parentElement.after(failure(error));
    }
    control.disabled = false;
  }
  return control;
}

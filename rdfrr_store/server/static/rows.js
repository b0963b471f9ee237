// One page of rows: the table, what it sums up to, and the way to the other pages.

import { block, button, counted, element, number, span, tableHead } from "./dom.js";
import { closeProof, prove } from "./proof.js";
import { show } from "./server.js";
import { cell } from "./terms.js";

/** For each output: the question that it shows, and the server's name for that run of it. */
const runs = new WeakMap();

/** Another page of the same question comes from the same run, unless `isFresh`. */
export function showRows(output, asked, page, render, isFresh) {
  const question = JSON.stringify(asked);
  const run = !isFresh && runs.get(output)?.question === question ? runs.get(output).run : null;
  const pairs = [...asked, ["page", page ?? 1], ...(run ? [["run", run]] : [])];
  const remembering = (result) => {
    runs.set(output, result.pages > 1 ? { question, run: result.run } : null);
    return render(result);
  };
  if (output.querySelector("[aria-current]")) closeProof();
  if (!run) runs.delete(output);
  return show(output, "rows", pairs, remembering, { keepsContent: Boolean(run) });
}

export function summary({ total, rows, pages, isMarked }, unit) {
  const inferred = number(rows.filter((row) => row.isInferred).length);
  if (!isMarked || !total) return counted(total, unit);
  return `${counted(total, unit)}, ${inferred} inferred${pages > 1 ? " on this page" : ""}`;
}

export function table({ form, rows, isMarked }, titles, asked) {
  const body = rows.map(({ cells, key, isInferred }) => {
    const isDenial = form === "ASK" && cells[0].text === "false";
    const origin = isInferred ? "inferred" : isMarked && !isDenial ? "asserted" : "proof";
    const line = element(
      "tr",
      { className: isInferred ? "inferred" : "" },
      cells.map((each) => element("td", {}, cell(each))),
      element("td", { className: "origin" }, button(origin, null, { title: "Show the proof" })),
    );
    line.onclick = ({ target }) => {
      const isSelecting = !target.closest("button") && line.contains(selectedNode());
      if (!target.closest("a") && !isSelecting) prove(line, [...asked, ["row", key]]);
    };
    return line;
  });
  const parts = [tableHead([...titles, "why"]), element("tbody", {}, body)];
  return block("scroll", element("table", { className: "rows" }, parts));
}

const selectedNode = () => (getSelection().isCollapsed ? null : getSelection().anchorNode);

/** `turnTo` is called with the number of a page. */
export function pager({ page, pages, offset, rows }, turnTo) {
  if (pages === 1) return null;
  const within = (wanted) => Math.min(Math.max(Math.trunc(wanted) || 1, 1), pages);
  // A button that is `disabled` would drop the keyboard's focus at the last page.
  const step = (text, name, to) => {
    const properties = { name, ariaLabel: `${name} page`, ariaDisabled: String(to === page) };
    return button(text, () => to !== page && turnTo(to), properties);
  };
  const field = element("input", { type: "number", name: "page", min: 1, max: pages, value: page });
  field.onchange = () => turnTo(within(field.valueAsNumber));
  return element(
    "div",
    { className: "pager bar", role: "group", ariaLabel: "Pages" },
    span("range hint", `${number(offset + 1)}–${number(offset + rows.length)}`),
    step("«", "First", 1),
    step("‹", "Previous", within(page - 1)),
    element("label", {}, "Page ", field, ` of ${number(pages)}`),
    step("›", "Next", within(page + 1)),
    step("»", "Last", pages),
  );
}

// Whatever the server sends becomes text nodes. The page's policy forbids parsing it as HTML.

const $ = (selector) => document.querySelector(selector);
const $$ = (selector) => [...document.querySelectorAll(selector)];

const ROW_DOWNLOADS = [
  ["CSV for spreadsheets", "spreadsheet", "csv", "No cell can become a formula"],
  ["Exact CSV", "csv", "csv", "For programs: the text is unchanged"],
  ["JSON", "json", "json", "For programs: with datatypes and languages"],
];
const GRAPH_DOWNLOADS = [["Turtle", "turtle", "ttl", "All the triples"]];

/** The request that each output is waiting for. A later one takes its place. */
const pending = new Map();

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const paragraph = (className, text) => element("p", { className }, text);
const number = (count) => count.toLocaleString("en");
const counted = (count, unit) => `${number(count)} ${unit}${count === 1 ? "" : "s"}`;

/** The query and its options, as pairs. They stay with a result, whatever is edited later. */
function question() {
  const entailment = $("#inference").checked ? $("#entailment").value : "none";
  const rules = $$("#rule-sets :checked").map((box) => ["rules", box.value]);
  return [["query", $("#query").value], ["entailment", entailment], ["rules", ""], ...rules];
}

async function post(path, pairs, signal) {
  const request = { method: "POST", body: new URLSearchParams(pairs), signal };
  const response = await fetch(path, request).catch(() => {
    throw new Error("The server cannot be reached.");
  });
  if (!response.ok) throw new Error((await response.text()).trim());
  return response;
}

/** Fills an output with what `render` makes of the server's answer, or with the error. */
async function show(output, name, pairs, render) {
  pending.get(output)?.abort();
  const request = new AbortController();
  pending.set(output, request);
  $("#stop").disabled = false;
  output.ariaBusy = "true";
  output.replaceChildren(paragraph("hint", "Working…"));
  let content;
  try {
    content = render(await (await post(`page/${name}`, pairs, request.signal)).json());
  } catch (error) {
    content = [request.signal.aborted ? paragraph("hint", "Stopped.") : failure(error)];
  }
  if (pending.get(output) !== request) return;
  pending.delete(output);
  $("#stop").disabled = pending.size === 0;
  output.replaceChildren(...content);
  output.ariaBusy = "false";
}

function failure(error) {
  return element("p", { className: "error", role: "alert" }, error.message);
}

function outline({ lines, total }) {
  const text = element("pre", { tabIndex: 0 });
  for (const { claim, remark, tone } of lines) {
    text.append(claim, element("span", { className: tone }, remark), "\n");
  }
  const cut = `Only the first ${number(lines.length)} of ${counted(total, "line")} are shown.`;
  return total > lines.length ? [paragraph("note", cut), text] : [text];
}

function results(result, asked) {
  const { form, rows, total, isMarked } = result;
  const isGraph = form === "CONSTRUCT" || form === "DESCRIBE";
  const size = counted(total, isGraph ? "triple" : "row");
  const isCut = total > rows.length;
  const inferred = number(rows.filter((row) => row.isInferred).length);
  const marks = isCut ? `; ${inferred} of those shown are inferred` : `, ${inferred} inferred`;
  const cut = `Only the first ${number(rows.length)} of ${size} are shown. A download has them all.`;
  const bar = element(
    "div",
    { className: "bar" },
    element("p", { className: "summary", role: "status" }, size + (isMarked ? marks : "")),
    ...(isGraph ? GRAPH_DOWNLOADS : ROW_DOWNLOADS).map((kind) => download(kind, asked)),
  );
  const notes = [...result.notes, ...(isCut ? [cut] : [])];
  const hint = paragraph("hint", total ? "Click a row for its proof." : "");
  return [bar, ...notes.map((note) => paragraph("note", note)), table(result, asked), hint];
}

function table({ form, names, rows, isMarked }, asked) {
  const titles = names.map((name) => (form === "SELECT" ? `?${name}` : name));
  const head = [...titles, ...(isMarked ? ["origin"] : [])].map((t) => element("th", {}, t));
  const body = rows.map(({ cells, key, isInferred }) => {
    const line = element("tr", { tabIndex: 0, className: isInferred ? "inferred" : "" });
    line.append(...cells.map((cell) => element("td", {}, cell)));
    const isDenial = form === "ASK" && cells[0] === "false";
    const origin = isInferred ? "inferred" : isDenial ? "" : "asserted";
    if (isMarked) line.append(element("td", { className: "origin" }, origin));
    line.onclick = () => prove(line, [...asked, ["row", key]]);
    line.onkeydown = (event) => event.key === "Enter" && line.click();
    return line;
  });
  const parts = [element("thead", {}, element("tr", {}, ...head)), element("tbody", {}, ...body)];
  return element("div", { className: "scroll" }, element("table", {}, ...parts));
}

async function prove(line, pairs) {
  $("tr[aria-current]")?.removeAttribute("aria-current");
  line.ariaCurrent = "true";
  $("#proof-pane").hidden = false;
  await show($("#proof"), "proof", pairs, outline);
  $("#proof-pane").scrollIntoView({ block: "nearest" });
}

function download([label, format, extension, title], asked) {
  const button = element("button", { className: "download", title }, `↓ ${label}`);
  button.onclick = async () => {
    button.disabled = true;
    $("#rows .error")?.remove();
    try {
      const file = await (await post("sparql", [...asked, ["format", format]])).blob();
      const href = URL.createObjectURL(file);
      element("a", { href, download: `${format}-results.${extension}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      button.parentElement.after(failure(error));
    }
    button.disabled = false;
  };
  return button;
}

/** How each tab gets its content. */
const TABS = {
  results() {
    const asked = question();
    pending.get($("#proof"))?.abort();
    $("#proof-pane").hidden = true;
    show($("#rows"), "rows", asked, (result) => results(result, asked));
  },
  "why-not"() {
    if (!$("#triple").checkValidity()) return;
    show($("#why-not .output"), "why-not", [...question(), ...new FormData($("#triple"))], outline);
  },
  plan: () => show($("#plan .output"), "plan", question(), outline),
  conflicts: () => show($("#conflicts .output"), "conflicts", question(), outline),
};

/** The question that each tab last answered. */
const answered = new Map();

const openTab = () => $("[role=tabpanel]:not([hidden])").id;

function refresh(name) {
  answered.set(name, JSON.stringify(question()));
  TABS[name]();
}

function select(name) {
  for (const tab of $$("[role=tab]")) {
    const panel = document.getElementById(tab.getAttribute("aria-controls"));
    panel.hidden = panel.id !== name;
    tab.ariaSelected = String(panel.id === name);
  }
}

function offer({ entailments, entailment, ruleSets, prefixes }) {
  $("#entailment").append(...entailments.map((name) => new Option(name)));
  $("#entailment").value = entailment === "none" ? "owl-rl" : entailment;
  $("#inference").checked = entailment !== "none";
  $("#regime").disabled = entailment === "none";
  const boxes = ruleSets.map((value) =>
    element("label", {}, element("input", { type: "checkbox", checked: true, value }), ` ${value}`),
  );
  $("#rule-sets").append(...(boxes.length ? ["Rule sets", ...boxes] : []));
  const known = Object.entries(prefixes).map(([prefix, title]) =>
    element("code", { title }, `${prefix}:`),
  );
  $("#prefixes").append("No declaration is needed for", ...known.flatMap((code) => [" ", code]));
}

function listen() {
  $("#ask").onsubmit = (event) => {
    event.preventDefault();
    if (openTab() !== "plan") select("results");
    refresh(openTab());
  };
  $("#query").onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) $("#ask").requestSubmit();
  };
  $("#ask .bar").onchange = () => {
    $("#regime").disabled = !$("#inference").checked;
    if (answered.has(openTab())) refresh(openTab());
  };
  $("#stop").onclick = () => pending.forEach((request) => request.abort());
  $("#triple").onsubmit = (event) => {
    event.preventDefault();
    refresh("why-not");
  };
  for (const tab of $$("[role=tab]")) {
    const name = tab.getAttribute("aria-controls");
    tab.onclick = () => {
      select(name);
      // Conflicts do not depend on the query, but on data that may have changed.
      if (name === "conflicts" || answered.get(name) !== JSON.stringify(question())) refresh(name);
    };
  }
}

try {
  offer(await (await post("page/settings", [])).json());
  listen();
  $("#run").disabled = false;
} catch (error) {
  $("#rows").replaceChildren(failure(error));
}

// Making elements. Data becomes text nodes: the page's policy forbids parsing it as HTML.

export const $ = (selector) => document.querySelector(selector);
export const $$ = (selector) => [...document.querySelectorAll(selector)];

/** A child may be a list of children, or false or null for none. */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat(Infinity)) if (child) made.append(child);
  return made;
}

export const span = (className, ...children) => element("span", { className }, children);
export const block = (className, ...children) => element("div", { className }, children);
export const paragraph = (className, ...children) => element("p", { className }, children);

/** Many of one kind, such as warnings, fold under the first, so that they hide nothing else. */
export function notes(texts) {
  const kinds = Map.groupBy(texts, (text) => text.split(": ")[0]);
  return [...kinds.values()].flatMap(([first, ...others]) => {
    if (others.length < 2) return [first, ...others].map((text) => paragraph("note", text));
    const more = element("strong", {}, ` (and ${number(others.length)} more)`);
    const rest = others.map((text) => paragraph("", text));
    return element("details", { className: "note" }, element("summary", {}, first, more), rest);
  });
}

export const button = (text, onclick, properties = {}) =>
  element("button", { type: "button", className: "small", onclick, ...properties }, text);

export function tableHead(titles) {
  const cells = titles.map((title) => element("th", { scope: "col" }, title));
  return element("thead", {}, element("tr", {}, cells));
}

export const failure = (error) =>
  element("p", { className: "error", role: "alert" }, error.message);

export const number = (count) => count.toLocaleString("en");
export const counted = (count, unit, units = `${unit}s`) =>
  `${number(count)} ${count === 1 ? unit : units}`;

export const duration = (seconds) =>
  seconds < 1 ? `${Math.ceil(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`;

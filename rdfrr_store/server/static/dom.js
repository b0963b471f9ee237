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
export const notes = (texts) => texts.map((text) => paragraph("note", text));

export const button = (text, onclick, properties = {}) =>
  element("button", { type: "button", className: "small", onclick, ...properties }, text);

export const failure = (error) =>
  element("p", { className: "error", role: "alert" }, error.message);

export const number = (count) => count.toLocaleString("en");
export const counted = (count, unit, units = `${unit}s`) =>
  `${number(count)} ${count === 1 ? unit : units}`;

export const duration = (seconds) =>
  seconds < 1 ? `${Math.ceil(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`;

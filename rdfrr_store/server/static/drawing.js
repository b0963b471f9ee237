// A proof as boxes and arrows: each conclusion on the left of the steps that it follows from.

import { element } from "./dom.js";

// In pixels. The text is monospaced, so counting characters measures it.
const CHARACTER = { claim: 7.25, reason: 6.35 };
const LINE = 15;
const PADDING = 7;
const PORT = PADDING + LINE / 2;
const GAP = { x: 28, y: 8 };
const WIDEST = 195;
const LEAST_SCALE = 0.8;

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children.flat()) made.append(child);
  return made;
}

function wrapped(text, kind) {
  const character = CHARACTER[kind];
  const most = Math.floor(WIDEST / character);
  const line = String.raw`\S.{0,${most - 1}}(?:(?=[\s\[]|$)|(?<=[/#]))|\S{${most}}`;
  const lines = text.match(new RegExp(line, "gu")) ?? [];
  return lines.map((each) => ({ text: each, kind, width: each.length * character }));
}

/** Each with its lines, its height and its premises. */
function boxesOf(steps) {
  const path = [];
  return steps.map(({ depth, claim, reason, tone }) => {
    const lines = [...wrapped(claim, "claim"), ...wrapped(reason, "reason")];
    while (path.length && path.at(-1).depth >= depth) path.pop();
    const height = lines.length * LINE + 2 * PADDING;
    const box = { depth, tone, lines, height, column: path.length, premises: [] };
    path.at(-1)?.premises.push(box);
    path.push(box);
    return box;
  });
}

/** Gives each box a band that holds it and its premises, and puts it at the top of that. */
function arrange(boxes) {
  const stacked = (some) => some.reduce((sum, { band }) => sum + band, 0);
  const stack = (some, top) => some.reduce((y, box) => (box.y = y) + box.band, top);
  const widths = [];
  for (const box of boxes.toReversed()) {
    box.band = Math.max(box.height + GAP.y, stacked(box.premises));
    const width = Math.max(0, ...box.lines.map((line) => line.width)) + 2 * PADDING;
    widths[box.column] = Math.max(widths[box.column] ?? 0, width);
  }
  const lefts = [1];
  for (const width of widths) lefts.push(lefts.at(-1) + width + GAP.x);
  const height = stack(boxes.filter(({ column }) => column === 0), 1);
  for (const box of boxes) {
    Object.assign(box, { x: lefts[box.column], width: widths[box.column] });
    stack(box.premises, box.y);
  }
  return { width: lefts.at(-1) - GAP.x + 1, height };
}

function drawn({ x, y, width, height, lines, tone }) {
  const texts = lines.map(({ text, kind }, at) =>
    shape("text", { class: kind, x: x + PADDING, y: y + PADDING + (at + 0.75) * LINE }, text),
  );
  return shape("g", { class: tone }, shape("rect", { x, y, width, height, rx: 6 }), texts);
}

function arrows({ x, y, width, premises }) {
  const [tip, bend] = [x + width + 1, x + width + GAP.x * 0.6];
  const shafts = premises.map((from) => `M${from.x} ${from.y + PORT}H${bend}V${y + PORT}H${tip}`);
  const head = `M${tip + 6} ${y + PORT - 4}l-6 4l6 4`;
  return premises.length ? [shape("path", { d: shafts.join("") + head })] : [];
}

export function drawing(steps) {
  const boxes = boxesOf(steps);
  const { width, height } = arrange(boxes);
  const label = `A drawing of the proof of ${steps[0].claim}. The tree has the same steps.`;
  const attributes = { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label };
  const svg = shape("svg", attributes, boxes.flatMap(arrows), boxes.map(drawn));
  Object.assign(svg.style, { maxWidth: `${width}px`, minWidth: `${width * LEAST_SCALE}px` });
  return element("div", { className: "drawing", tabIndex: 0 }, svg);
}

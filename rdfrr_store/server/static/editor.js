// The query editor: a textarea with clear text, over a copy that has the colours and line numbers.

import { $, block, span } from "./dom.js";
import { painted, tokens } from "./tokens.js";

/** Past this many characters, colours and undoable replacement would make the editor slow. */
const LONG = 50_000;
const INDENT = "  ";

export const area = $("#query");

/** The offset that is marked as the place of a fault, or null. */
let fault = null;

function paint() {
  const text = area.value;
  const pieces = text.length > LONG ? plainPieces(text) : tokens(text);
  const marked = fault === null ? null : pieceAt(pieces, fault);
  const lines = [block("line")];
  for (const piece of pieces) {
    piece.text.split("\n").forEach((part, at) => {
      if (at) lines.push(block("line"));
      if (!part) return;
      const node = painted(piece.kind, part);
      lines.at(-1).append(piece === marked ? span("fault", node) : node);
      if (piece === marked) lines.at(-1).classList.add("faulty");
    });
  }
  $("#colours").replaceChildren();
  for (const line of lines) $("#colours").append(line);
  $("#sheet").style.setProperty("--digits", Math.max(String(lines.length).length, 2));
}

function plainPieces(text) {
  return Array.from(text.matchAll(/.+|\n/g), ({ 0: line, index }) => ({
    kind: line === "\n" ? "space" : "word",
    text: line,
    end: index + line.length,
  }));
}

/** A fault at the end of the text is shown on the last thing before it. */
function pieceAt(pieces, offset) {
  const visible = pieces.filter(({ kind }) => kind !== "space" && kind !== "comment");
  return visible.find(({ end }) => end > offset) ?? visible.at(-1);
}

export function markFault(offset) {
  area.ariaInvalid = String(offset !== null);
  if (offset === fault) return;
  fault = offset;
  paint();
}

/** One step that the browser can undo. Only this old command keeps its history. */
export function replace(start, end, text, caret = start + text.length) {
  area.setSelectionRange(start, end);
  if (text.length > LONG || !document.execCommand(text ? "insertText" : "delete", false, text)) {
    area.setRangeText(text, start, end);
    area.dispatchEvent(new Event("input"));
  }
  area.setSelectionRange(caret, caret);
}

/** What was there before can be had back by undoing. */
export function setText(text) {
  if (text === area.value) return;
  if (!area.value) {
    area.value = text;
    area.dispatchEvent(new Event("input"));
    return;
  }
  const focused = document.activeElement;
  area.focus({ preventScroll: true });
  replace(0, area.value.length, text);
  if (focused !== area) area.blur();
  focused.focus({ preventScroll: true });
}

/** Where the character at an offset is in the window. */
export function rectangleAt(offset) {
  const before = area.value.slice(0, offset).split("\n");
  const line = $("#colours").children[before.length - 1];
  const walker = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
  let column = before.at(-1).length;
  for (let node; (node = walker.nextNode()); column -= node.length) {
    if (column > node.length) continue;
    const range = new Range();
    range.setStart(node, column);
    range.setEnd(node, Math.min(column + 1, node.length));
    return range.getBoundingClientRect();
  }
  return line.getBoundingClientRect();
}

const lineStart = (offset) => (offset ? area.value.lastIndexOf("\n", offset - 1) + 1 : 0);

function breakLine() {
  const before = area.value.slice(lineStart(area.selectionStart), area.selectionStart);
  const indent = before.match(/^[ \t]*/)[0] + (/\{\s*$/.test(before) ? INDENT : "");
  replace(area.selectionStart, area.selectionEnd, `\n${indent}`);
}

/** A brace that starts its line goes one level back. False if it does not start one. */
function closeBrace() {
  const before = area.value.slice(lineStart(area.selectionStart), area.selectionStart);
  if (before.trim() || !before.endsWith(INDENT)) return false;
  replace(area.selectionStart - INDENT.length, area.selectionEnd, "}");
}

function changeLines(change) {
  const { selectionStart, selectionEnd, value } = area;
  const isRange = selectionEnd > selectionStart;
  const start = lineStart(selectionStart);
  const end = `${value}\n`.indexOf("\n", selectionEnd - isRange);
  const text = change(value.slice(start, end).split("\n")).join("\n");
  if (text === value.slice(start, end)) return;
  replace(start, end, text, Math.max(start, selectionEnd + text.length - (end - start)));
  if (isRange) area.setSelectionRange(start, start + text.length);
}

function toggleComments(lines) {
  const areComments = lines.every((line) => /^\s*(#|$)/.test(line));
  const [old, fresh] = areComments ? [/^(\s*)# ?/, "$1"] : [/^(\s*)(?=\S)/, "$1# "];
  return lines.map((line) => line.replace(old, fresh));
}

/** Tab is not among them: it leaves the editor. One that gives false has not handled the key. */
const KEYS = {
  Enter: breakLine,
  "}": closeBrace,
  "Ctrl+Enter": () => area.form.requestSubmit(),
  "Ctrl+/": () => changeLines(toggleComments),
  "Ctrl+]": () => changeLines((lines) => lines.map((line) => INDENT + line)),
  "Ctrl+[": () => changeLines((lines) => lines.map((line) => line.replace(/^( {1,2}|\t)/, ""))),
};

/** Ctrl with Alt is AltGr, by which some keyboards type brackets. */
export const keyName = ({ key, ctrlKey, metaKey, altKey }) =>
  (ctrlKey || metaKey) && !altKey ? `Ctrl+${key}` : key;

area.addEventListener("keydown", (event) => {
  const handle = KEYS[keyName(event)];
  if (handle && !event.defaultPrevented && !event.isComposing && handle() !== false) {
    event.preventDefault();
  }
});

area.addEventListener("input", () => {
  fault = null;
  paint();
});

// The textarea is as tall as its text. The browser scrolls it for the moment before it has grown.
area.addEventListener("scroll", () => area.scrollTo(0, 0));
paint();

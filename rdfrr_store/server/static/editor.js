// The query editor: a textarea whose text is clear, over a layer that shows it in colours.

import { paint } from "./colours.js";
import { $ } from "./dom.js";

const INDENT = "  ";
/** The time that a browser takes over an undoable insertion grows with the square of its lines. */
const MOST_LINES = 120;

export const area = $("#query");

export function markFault(offset) {
  area.ariaInvalid = String(offset !== null);
  paint(area.value, offset);
}

/** One step that the browser can undo. Only this old command keeps its history. */
export function replace(start, end, text, caret = start + text.length) {
  area.setSelectionRange(start, end);
  const isLong = text.split("\n").length > MOST_LINES;
  if (isLong || !document.execCommand(text ? "insertText" : "delete", false, text)) {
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

// An insertion of many lines is an event for each of them, so painting waits for the last.
let isPainted = true;
area.addEventListener("input", () => {
  if (isPainted) queueMicrotask(repaint);
  isPainted = false;
});

function repaint() {
  isPainted = true;
  markFault(null);
}

// The textarea is as tall as its text. The browser scrolls it for the moment before it has grown.
area.addEventListener("scroll", () => area.scrollTo(0, 0));
repaint();

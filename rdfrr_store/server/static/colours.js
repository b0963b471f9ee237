// The layer under the editor's textarea: the same text in colours, with line numbers and the fault.

import { $, block, span } from "./dom.js";
import { isSignificant, painted, tokens } from "./tokens.js";

/** Past this many characters, finding the colours would slow down typing. */
const LONG = 50_000;

const layer = $("#colours");

/** What each line of the layer was made from. */
let shown = [];

/** Only the lines that differ are made again. `fault` is an offset, or null. */
export function paint(text, fault) {
  const lines = linesOf(text, fault);
  const keys = lines.map((line) => JSON.stringify(line));
  const most = Math.min(keys.length, shown.length);
  let [head, tail] = [0, 0];
  while (head < most && keys[head] === shown[head]) head += 1;
  while (head + tail < most && keys.at(-1 - tail) === shown.at(-1 - tail)) tail += 1;
  for (let left = shown.length - head - tail; left; left -= 1) layer.children[head].remove();
  const next = layer.children[head] ?? null;
  for (const line of lines.slice(head, keys.length - tail)) layer.insertBefore(drawn(line), next);
  shown = keys;
  layer.parentElement.style.setProperty("--digits", Math.max(String(keys.length).length, 2));
}

function linesOf(text, fault) {
  const pieces = text.length > LONG ? plainPieces(text) : tokens(text);
  const marked = fault === null ? null : pieceAt(pieces, fault);
  const lines = [[]];
  for (const piece of pieces) {
    piece.text.split("\n").forEach((part, at) => {
      if (at) lines.push([]);
      if (part) lines.at(-1).push([piece.kind, part, piece === marked]);
    });
  }
  return lines;
}

function drawn(line) {
  const parts = line.map(([kind, text, isFault]) =>
    isFault ? span("fault", painted(kind, text)) : painted(kind, text),
  );
  return block(line.some(([, , isFault]) => isFault) ? "line faulty" : "line", parts);
}

function plainPieces(text) {
  return Array.from(text.matchAll(/[^\n]+|\n/g), ({ 0: line, index }) => ({
    kind: line === "\n" ? "space" : "word",
    text: line,
    end: index + line.length,
  }));
}

/** A fault at the end of the text is shown on the last thing before it. */
function pieceAt(pieces, offset) {
  const visible = pieces.filter(isSignificant);
  return visible.find(({ end }) => end > offset) ?? visible.at(-1);
}

/** Where the character at an offset is in the window. */
export function rectangleAt(text, offset) {
  const before = text.slice(0, offset).split("\n");
  const line = layer.children[before.length - 1];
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

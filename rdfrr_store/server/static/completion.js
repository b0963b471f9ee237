// The list of completions under the caret.

import { rectangleAt } from "./colours.js";
import { $, counted, element, span } from "./dom.js";
import { area, keyName, replace } from "./editor.js";
import { declaration, prologue } from "./prefixes.js";
import { suggestions, wordAt } from "./suggestions.js";
import { lookForUpdates } from "./server.js";
import { vocabulary } from "./vocabulary.js";

/** The words for which the list opens by itself. A variable may be new, so it is not one. */
const UNASKED = /^[^?$].{2}|:/;
const NEAR = 40;
const WORD_END = /[\p{L}\p{N}:_/#?-]$/u;

const list = $("#suggestions");

/** While the list is open: `{word, found, active}`. */
let offer = null;
/** Grows with whatever makes an answer that is still awaited out of date. */
let turn = 0;
/** The turn in which the list was last wanted, even if there was nothing to put in it. */
let wanted = null;
let known = { classes: [], properties: [] };

/** It opens with the terms that are at hand, and is made again if the store then gives others. */
async function open(isAsked) {
  const mine = ++turn;
  const word = wordAt(area.value, area.selectionStart);
  const isGoingOn = word?.typed && word.start === offer?.word.start;
  if (!word || !(isAsked || isGoingOn || UNASKED.test(word.typed))) return close();
  wanted = mine;
  if (!offer && isAsked) lookForUpdates();
  present(word);
  const [before, latest] = [known, await vocabulary()];
  known = latest;
  if (mine === turn && latest !== before) present(word);
}

function present(word) {
  const found = suggestions(area.value, word, known);
  if (!found.length) return hide();
  offer = { word, found };
  list.replaceChildren(...found.map(option));
  list.hidden = false;
  const { left, bottom } = rectangleAt(area.value, word.start);
  const frame = area.form.getBoundingClientRect();
  list.style.left = `${Math.max(Math.min(left - frame.left, frame.width - list.offsetWidth), 0)}px`;
  list.style.top = `${bottom - frame.top}px`;
  $("#announcement").textContent = counted(found.length, "completion");
  activate(0);
}

function option({ text, kind, detail }, at) {
  const properties = { id: `suggestion-${at}`, role: "option", onclick: () => accept(at) };
  return element("li", properties, span("text", text), span("detail", detail), span("kind", kind));
}

function activate(at) {
  offer.active = (at + offer.found.length) % offer.found.length;
  [...list.children].forEach((item, its) => (item.ariaSelected = String(its === offer.active)));
  area.setAttribute("aria-activedescendant", list.children[offer.active].id);
  list.children[offer.active].scrollIntoView({ block: "nearest" });
}

function hide() {
  offer = null;
  list.hidden = true;
  area.removeAttribute("aria-activedescendant");
  $("#announcement").textContent = "";
}

function close() {
  turn += 1;
  hide();
}

function accept(at) {
  const { word, found } = offer;
  const { text, missing, kind } = found[at];
  close();
  if (missing === undefined) replace(word.start, word.end, text);
  else replaceAndDeclare(word, text, `${declaration(missing)}\n`);
  if (kind === "prefix" && text.endsWith(":")) open(true);
}

/** As one edit if they are near each other, so that one undo takes both away. */
function replaceAndDeclare(word, text, line) {
  const { end } = prologue(area.value);
  const lineEnd = end === null ? -1 : area.value.indexOf("\n", end);
  const start = lineEnd < word.start ? lineEnd + 1 : 0;
  const between = area.value.slice(start, word.start);
  if (between.split("\n").length <= NEAR) return replace(start, word.end, line + between + text);
  replace(start, start, line);
  replace(word.start + line.length, word.end + line.length, text);
}

/** After a word that is whole already, Enter is for a new line. */
function enter() {
  const { text, term } = offer.found[offer.active];
  const typed = term ? offer.word.typed : offer.word.typed.toUpperCase();
  if (typed !== (term ? text : text.toUpperCase())) return accept(offer.active);
  close();
  return false;
}

const KEYS = {
  ArrowDown: () => activate(offer.active + 1),
  ArrowUp: () => activate(offer.active - 1),
  Enter: enter,
  Tab: () => accept(offer.active),
  Escape: close,
};
const MOVES = /^(Ctrl\+|Arrow|Home$|End$|Page|Escape$|Tab$|Enter$)/;

function onKey(event) {
  const name = keyName(event);
  if (event.isComposing) return;
  if (name === "Ctrl+ ") {
    event.preventDefault();
    open(true);
  } else if (offer && KEYS[name] && !event.shiftKey) {
    if (KEYS[name]() !== false) event.preventDefault();
  } else if (MOVES.test(name)) {
    close();
  }
}

// Only typing has a `beforeinput`: the page's own edits open no list.
let isTyping = false;
area.addEventListener("beforeinput", ({ inputType, data }) => {
  const isLetter = /^insert(Composition)?Text$/.test(inputType) && WORD_END.test(data);
  isTyping = isLetter || (offer !== null && inputType === "deleteContentBackward");
});
area.addEventListener("input", () => {
  if (isTyping) open(false);
  else close();
  isTyping = false;
});
area.addEventListener("keydown", onKey, { capture: true });
area.addEventListener("focus", () => vocabulary().then((latest) => (known = latest)));
addEventListener("updated", () => wanted === turn && open(true));
area.addEventListener("blur", close);
area.addEventListener("pointerdown", close);
$("#editor").addEventListener("wheel", close, { passive: true });
list.addEventListener("mousedown", (event) => event.preventDefault());

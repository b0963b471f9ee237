// SPARQL, cut into tokens for colouring and completing. Any text can be cut, whatever its faults.

import { span } from "./dom.js";

export const KEYWORDS = `SELECT CONSTRUCT DESCRIBE ASK WHERE PREFIX BASE DISTINCT REDUCED FROM NAMED
  OPTIONAL UNION MINUS GRAPH SERVICE SILENT FILTER BIND VALUES UNDEF AS NOT IN EXISTS GROUP BY
  HAVING ORDER ASC DESC LIMIT OFFSET SEPARATOR`.split(/\s+/);

export const FUNCTIONS = `COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT STR LANG LANGMATCHES DATATYPE
  BOUND IRI URI BNODE RAND ABS CEIL FLOOR ROUND CONCAT STRLEN UCASE LCASE ENCODE_FOR_URI CONTAINS
  STRSTARTS STRENDS STRBEFORE STRAFTER YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ NOW UUID
  STRUUID MD5 SHA1 SHA256 SHA384 SHA512 COALESCE IF STRLANG STRDT sameTerm isIRI isURI isBlank
  isLiteral isNumeric REGEX SUBSTR REPLACE`.split(/\s+/);

const RESERVED = new Set([...KEYWORDS, ...FUNCTIONS, "a"].map((word) => word.toUpperCase()));

const NAMELIKE = String.raw`[\p{L}\p{M}\p{N}_\-]`;
const LOCAL = String.raw`(?:${NAMELIKE}|[:%]|\\\S)`;
const quoted = (mark) =>
  String.raw`${mark}{3}(?:\\[^]|[^])*?(?:${mark}{3}|$)|${mark}(?:\\.|[^${mark}\n])*${mark}?`;

const PATTERNS = {
  space: String.raw`\s+`,
  comment: "#.*",
  // An IRI that is still being typed has no ">", and its "#" starts no comment.
  iri: String.raw`<[^<>"{}|\s]*>|<[A-Za-z]+:/[^<>"{}|\s]*`,
  string: `${quoted('"')}|${quoted("'")}`,
  variable: String.raw`[?$][\p{L}\p{M}\p{N}_]+`,
  blank: `_:${NAMELIKE}*`,
  name: String.raw`(?:\p{L}(?:\.*${NAMELIKE})*)?:(?:${LOCAL}(?:\.*${LOCAL})*)?`,
  number: String.raw`\d*\.?\d+(?:[eE][+\-]?\d+)?`,
  tag: String.raw`@[A-Za-z0-9\-]+`,
  word: String.raw`\p{L}[\p{L}\p{M}\p{N}_]*`,
  symbol: "[^]",
};
const KINDS = Object.keys(PATTERNS);
const TOKEN = new RegExp(KINDS.map((kind) => `(${PATTERNS[kind]})`).join("|"), "gu");

/** Together they have every character of the text. */
export function tokens(source) {
  return Array.from(source.matchAll(TOKEN), (match) => {
    const [text] = match;
    let kind = KINDS[match.indexOf(text, 1) - 1];
    if (kind === "word" && RESERVED.has(text.toUpperCase())) kind = "keyword";
    if (text === "true" || text === "false") kind = "number";
    return { kind, text, start: match.index, end: match.index + text.length };
  });
}

export const isSignificant = ({ kind }) => kind !== "space" && kind !== "comment";

const PLAIN = new Set(["space", "symbol", "word"]);
export const painted = (kind, text) => (PLAIN.has(kind) ? text : span(kind, text));

export const coloured = (source) => tokens(source).map(({ kind, text }) => painted(kind, text));

// Requests to the server, and the parts of the page that wait for them.

import { $, element, failure, notes, paragraph } from "./dom.js";

/** The request that each output is waiting for. A later one takes its place. */
const pending = new Map();

export async function post(name, pairs, signal) {
  const request = { method: "POST", body: new URLSearchParams(pairs), signal };
  const response = await fetch(`page/${name}`, request).catch(() => {
    throw new Error("The server cannot be reached.");
  });
  if (!response.ok) throw new Error((await response.text()).trim());
  return response;
}

/** Of the store, as the latest answer gave it. */
let version = null;

/** The event "updated" follows an answer that shows that the store has changed. */
export async function ask(name, pairs, signal) {
  const answer = await (await post(name, pairs, signal)).json();
  const isNewer = version !== null && answer.version > version;
  version = Math.max(version, answer.version);
  if (isNewer) catchUp();
  return answer;
}

/** If the server is away, the next request that the user makes says so. */
export const lookForUpdates = () => ask("version", []).catch(() => {});

async function catchUp() {
  Object.assign(settings, await ask("settings", []).catch(() => ({})));
  dispatchEvent(new Event("updated"));
}

/**
 * Fills an output with the server's notes and what `render` makes of its answer, or with the error.
 * With `keepsContent`, what is there stays until then, and the focus goes back to its namesake.
 */
export async function show(output, name, pairs, render, { keepsContent = false } = {}) {
  pending.get(output)?.abort();
  const request = new AbortController();
  pending.set(output, request);
  $("#stop").disabled = false;
  output.ariaBusy = "true";
  if (!keepsContent) output.replaceChildren(paragraph("hint working", "Working…"));
  let content;
  try {
    const answer = await ask(name, pairs, request.signal);
    content = [notes(answer.notes), render(answer)];
  } catch (error) {
    content = request.signal.aborted ? paragraph("hint stopped", "Stopped.") : failure(error);
  }
  if (pending.get(output) !== request) return;
  pending.delete(output);
  $("#stop").disabled = pending.size === 0;
  const focused = output.contains(document.activeElement) && document.activeElement.name;
  output.replaceChildren(...element("div", {}, content).childNodes);
  output.ariaBusy = "false";
  if (focused) output.querySelector(`[name="${focused}"]`)?.focus();
}

/** Stops the requests for a part of the page, and with them the server's work. */
export function stop(within = document) {
  for (const [output, request] of pending) if (within.contains(output)) request.abort();
}

export const settings = await ask("settings", []).catch((error) => {
  $("#overview").replaceChildren(failure(error));
  throw error;
});

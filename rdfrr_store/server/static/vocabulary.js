// The store's classes and properties. They are fetched when they are first needed.

import { options } from "./options.js";
import { ask } from "./server.js";

const fetched = new Map();
let mayScan = false;

addEventListener("updated", () => fetched.clear());

/** The user has asked for a remote endpoint to be read. */
export function allowScan() {
  mayScan = true;
  fetched.clear();
}

export const isScanAllowed = () => mayScan;

/** A promise of `{classes, properties, notes}`, for the chosen graph. */
export function vocabulary() {
  const graph = new Map(options()).get("graph") ?? "";
  if (!fetched.has(graph)) {
    const answer = ask("vocabulary", { graph, ...(mayScan && { scan: "" }) }).catch((error) => {
      fetched.delete(graph);
      return { classes: [], properties: [], notes: [`Some may not be listed: ${error.message}`] };
    });
    fetched.set(graph, answer);
  }
  return fetched.get(graph);
}

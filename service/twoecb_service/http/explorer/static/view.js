// What the page shows is all in the URL's fragment, which a browser sends to no server.

import { present } from "./api.js";

const FIELDS = ["graph", "list", "limit", "vertex", "source", "target", "key", "u", "v"];

export const NO_FAILURE = { vertex: null, source: null, target: null, key: null };

export function currentView() {
  const given = new URLSearchParams(location.hash.slice(1));
  return Object.fromEntries(FIELDS.map((field) => [field, given.get(field)]));
}

export const linkTo = (changes) => `#${new URLSearchParams(present({ ...currentView(), ...changes }))}`;

// The fields of a view or a ranking's row that name an edge or a vertex, or null if it names none.
export function failureOf({ vertex = null, source = null, target = null, key = null }) {
  if (vertex !== null) return { ...NO_FAILURE, vertex };
  return source === null ? null : { vertex, source, target, key };
}

// Asks the service. The token lives in this tab's storage, and travels only in a header.

const TOKEN = "twoecb-token";

export class Problem extends Error {
  constructor(word, message) {
    super(message);
    this.word = word;
  }
}

export const hasToken = () => sessionStorage.getItem(TOKEN) !== null;

export const setToken = (token) => sessionStorage.setItem(TOKEN, token);

export async function get(path, signal) {
  const headers = hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(TOKEN)}` } : {};
  let response, body;
  try {
    response = await fetch(path, { headers, signal, cache: "no-store" });
    body = await response.json();
  } catch {
    signal?.throwIfAborted();
    throw new Problem("unreachable", response ? `the answer, of status ${response.status}, was not whole JSON` : "");
  }
  if (!response.ok) throw new Problem(body.error, body.message);
  return body;
}

export const present = (fields) => Object.entries(fields).filter(([, value]) => value !== null && value !== undefined);

export async function ask(graph, route, parameters, signal) {
  if (graph === "." || graph === "..") {
    throw new Problem("bad_name", "a browser cannot ask about a graph of this name; use curl --path-as-is");
  }
  return get(`graphs/${encodeURIComponent(graph)}/${route}?${new URLSearchParams(present(parameters))}`, signal);
}

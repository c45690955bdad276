// For each thing that can stand between the user and a graph: what it is, and what to do.

import { hasToken } from "./api.js";
import { byId, code, fill, visible } from "./dom.js";

export const sentence = (text) => (text ? `${text[0].toUpperCase()}${visible(text.slice(1))}. ` : "");

const AGAIN = "This page keeps trying.";

function wording({ word, message }) {
  switch (word) {
    case "unauthorized":
      return [
        "Locked",
        hasToken() ? "That token was not accepted" : "This service needs a token",
        ["Enter the text of the file that was given as ", code("--query-token-file"), ". It stays in this tab."],
      ];
    case "closed":
    case "foreign_host":
      return ["Closed", "The graphs are closed to this address", sentence(message)];
    case "unreachable":
      return ["Offline", "twoecb does not answer", [sentence(message), "Check that it is still running. ", AGAIN]];
    case "not_served":
      return ["Not serving", "This instance does not serve the graph just now", [sentence(message), AGAIN]];
    case "no_graphs":
      return ["Waiting", "No edges yet", ["Send some, for one with ", code("twoecb send FILE"), ", and they appear here."]];
    case "unknown_graph":
      return ["Waiting", "No such graph", [sentence(message), "Choose another above."]];
    default:
      return ["Waiting", "No answer just now", [sentence(message), AGAIN]];
  }
}

export function showStatus(kind, ...text) {
  byId("status").className = kind;
  fill("status", text);
}

export function showNotice(problem) {
  const [status, title, text] = wording(problem);
  showStatus("trouble", status);
  fill("notice-title", title);
  fill("notice-text", text);
  const form = byId("token-form");
  const wasHidden = form.hidden;
  byId("notice").hidden = false;
  form.hidden = problem.word !== "unauthorized";
  if (wasHidden && !form.hidden) byId("token").focus();
}

export function hideNotice() {
  byId("notice").hidden = byId("token-form").hidden = true;
}

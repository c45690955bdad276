// Keeps the page in step with the URL and with the service.

import { Problem, ask, get, setToken } from "./api.js";
import { byId, fill, name, number, visible } from "./dom.js";
import { resetZoom, showDrawing, showNoDrawing, zoomBy, zoomToFit } from "./drawing.js";
import { hideNotice, sentence, showNotice, showStatus } from "./notices.js";
import * as panels from "./panels.js";
import { NO_FAILURE, currentView, failureOf, linkTo } from "./view.js";

const POLL_MILLISECONDS = 1000;
const POLLS_PER_LIST_OF_GRAPHS = 10;
// A graph that has changed is analysed afresh, so the page rests this many times as long as the last answer took.
const REST_FACTOR = 20;
const LEAST_REST_MILLISECONDS = 2000;
const LIMITS = [50, 250, 1000];
const MOST_LISTED = 2000;

let graphs = [];
let polls = 0;
// All that belongs to the chosen graph. An answer that comes after another was chosen changes only the old object.
let chosen = { graph: null };
let polling = new AbortController();
let analysing = new AbortController();

const limitOf = (view) => LIMITS.find((limit) => String(limit) === view.limit) ?? LIMITS[0];

async function chooseGraph(signal) {
  if (graphs.length === 0 || polls++ % POLLS_PER_LIST_OF_GRAPHS === 0) ({ graphs } = await get("graphs", signal));
  const graph = currentView().graph ?? (graphs.includes("default") ? "default" : graphs[0]) ?? null;
  panels.showGraphs(graphs, graph);
  if (graph === null) throw new Problem("no_graphs", "");
  if (currentView().graph === null) history.replaceState(null, "", linkTo({ graph }));
  if (graph === chosen.graph) return;
  analysing.abort();
  chosen = { graph, activity: null, report: null, limit: null, failure: null, dueAt: 0 };
  byId("main").hidden = true;
  document.title = `${visible(graph)} · twoecb explorer`;
}

async function poll() {
  polling.abort();
  const { signal } = (polling = new AbortController());
  try {
    await chooseGraph(signal);
    showActivity((chosen.activity = await ask(chosen.graph, "activity", {}, signal)));
    if (performance.now() >= chosen.dueAt) analyse(true);
  } catch (problem) {
    if (signal.aborted) return;
    if (!(problem instanceof Problem)) throw problem;
    showNotice(problem);
    chosen.dueAt = 0;
    // Asking again with the same token would only be refused again.
    if (problem.word === "unauthorized") return;
  }
  setTimeout(() => signal.aborted || document.hidden || poll(), POLL_MILLISECONDS);
}

function showActivity(activity) {
  hideNotice();
  byId("main").hidden = false;
  if (activity.file === null) showStatus("live", `Live · event ${number(activity.seq)}`);
  else showStatus("", name(activity.file));
  panels.showFigures(activity, chosen.report);
  panels.showEvents(activity);
}

// Shows the rankings, the pair and the drawing that the URL asks for. `afresh` asks for the rankings in any case.
async function analyse(afresh) {
  analysing.abort();
  const { signal } = (analysing = new AbortController());
  const [state, view, started] = [chosen, currentView(), performance.now()];
  state.dueAt = Infinity;
  let isSettled = state.activity.file !== null;
  try {
    if (afresh || state.limit !== limitOf(view)) await loadReport(state, view, signal);
    const witness = await loadPair(state, view, signal);
    await loadFailure(state, view, failureOf(view) ? null : witness, signal);
  } catch (problem) {
    if (signal.aborted) return;
    if (!(problem instanceof Problem)) throw problem;
    const isUnknown = problem.word.startsWith("unknown_");
    isSettled &&= isUnknown;
    if (state.report === null) panels.showNoRanking(sentence(problem.message));
    showNoDrawing("Nothing to draw", sentence(problem.message), isUnknown ? "Choose one from the ranking." : "");
  }
  byId("canvas").ariaBusy = "false";
  const rest = Math.max(LEAST_REST_MILLISECONDS, REST_FACTOR * (performance.now() - started));
  state.dueAt = isSettled ? Infinity : performance.now() + rest;
}

async function loadReport(state, view, signal) {
  if (state.report === null) {
    panels.showTabs(view.list);
    panels.showNoRanking("Ranking every failure…");
    panels.showSizes(null);
    showNoDrawing("Ranking every failure…", "A graph of a million vertices takes some seconds.");
  }
  state.report = await ask(state.graph, "report", { limit: limitOf(view) }, signal);
  state.limit = limitOf(view);
  panels.showFigures(state.activity, state.report);
  panels.showSizes(state.report);
  byId("ranked-at").hidden = state.activity.file !== null;
  fill("ranked-seq", `As of event ${number(state.report.seq)}`);
}

// Returns the witness if it has an edge to draw.
async function loadPair(state, { u, v }, signal) {
  if (u === null || v === null) return panels.showVerdict("") ?? null;
  try {
    const answer = await ask(state.graph, "pair", { u, v }, signal);
    panels.showPair(u, v, answer);
    return answer.witness?.edge ? answer.witness : null;
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    panels.showVerdict("", sentence(problem.message), "Ids are compared as typed.");
    return null;
  }
}

function listOf(view, report) {
  if (["vertices", "edges"].includes(view.list)) return view.list;
  return view.source === null && report.weak_vertices?.length ? "vertices" : "edges";
}

async function loadFailure(state, view, witness, signal) {
  const { report, limit } = state;
  const list = listOf(view, report);
  const rows = report[`weak_${list}`];
  const failure = failureOf(witness?.edge ?? view) ?? failureOf(rows?.[0] ?? report.weak_edges[0] ?? {});
  const total = list === "edges" ? report.strong_bridges : report.strong_articulation_points;
  panels.showTabs(list);
  panels.showRanking(rows, list, failure, total > limit ? (LIMITS.find((longer) => longer > limit) ?? null) : null);
  if (failure === null) {
    return showNoDrawing("No weak point to show", "No single failure in this ranking splits a strong component. Try the other ranking, or ask about two vertices.");
  }
  if (JSON.stringify(failure) !== JSON.stringify(state.failure)) {
    byId("canvas").ariaBusy = "true";
    byId("cut-off").open = false;
  }
  const asked = witness ? { u: view.u, v: view.v } : {};
  const drawing = await ask(state.graph, "surroundings", { ...failure, ...asked }, signal);
  state.failure = failure;
  panels.showHeadline(failure, witness, drawing);
  showDrawing(drawing, failure, Object.values(asked), report.weak_vertices !== null);
  byId("cut-off").hidden = drawing.cut_off === 0;
  if (byId("cut-off").open) await listCutOff(signal);
}

async function listCutOff(signal) {
  try {
    const { cut_off: lost } = await ask(chosen.graph, "cut-off", chosen.failure, signal);
    const names = lost.sort(new Intl.Collator("en", { numeric: true }).compare).slice(0, MOST_LISTED).map(name);
    const rest = lost.length - names.length;
    fill("cut-off-list", names, rest ? `and ${number(rest)} more, which the cut-off route lists.` : []);
  } catch (problem) {
    if (problem instanceof Problem) fill("cut-off-list", sentence(problem.message));
    else if (!signal.aborted) throw problem;
  }
}

function followUrl() {
  const view = currentView();
  if (view.u !== null) byId("u").value = view.u;
  if (view.v !== null) byId("v").value = view.v;
  if (view.graph === chosen.graph && chosen.activity) analyse(false);
  else poll();
}

function onSubmit(id, action) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

onSubmit("token-form", () => {
  setToken(byId("token").value.trim());
  byId("token").value = "";
  poll();
});

onSubmit("pair-form", () => {
  location.hash = linkTo({ ...NO_FAILURE, u: byId("u").value, v: byId("v").value });
});

for (const id of ["graph", "graph-name"]) {
  byId(id).addEventListener("change", ({ target }) => {
    if (target.value) location.hash = new URLSearchParams({ graph: target.value });
  });
}

byId("ranks").addEventListener("keydown", (event) => {
  const links = [...byId("ranks").querySelectorAll("a")];
  const at = links.indexOf(event.target);
  const next = links[{ ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: links.length - 1 }[event.key]];
  if (next === undefined) return;
  event.preventDefault();
  next.focus();
});

byId("cut-off").addEventListener("toggle", ({ target }) => (target.open ? listCutOff(analysing.signal) : fill("cut-off-list")));
byId("rank-now").addEventListener("click", () => analyse(true));
byId("zoom-in").addEventListener("click", () => zoomBy(1.25));
byId("zoom-out").addEventListener("click", () => zoomBy(0.8));
byId("zoom-fit").addEventListener("click", zoomToFit);
window.addEventListener("resize", resetZoom);
window.addEventListener("hashchange", followUrl);
document.addEventListener("visibilitychange", () => document.hidden || poll());
followUrl();

// Turns answers into the page's lists, tables and sentences.

import { arrow, bar, byId, code, fill, html, name, number, vertices, visible } from "./dom.js";
import { failureOf, linkTo } from "./view.js";

const LONGEST_MENU = 300;
const SIZE_CLASSES = [1, 2, 3, 10, 100, 1e3, 1e4, 1e5, 1e6];

export function showGraphs(names, chosen) {
  const isLong = names.length > LONGEST_MENU;
  const shown = isLong || chosen === null || names.includes(chosen) ? names : [chosen, ...names];
  const options = shown.slice(0, LONGEST_MENU).map((graph) => html("option", { value: graph }, visible(graph)));
  const [field, other] = (isLong ? ["graph-name", "graph"] : ["graph", "graph-name"]).map(byId);
  fill(isLong ? "graph-names" : "graph", options);
  if (!isLong || field !== document.activeElement) field.value = chosen;
  [field.hidden, other.hidden, byId("chooser").hidden] = [false, true, names.length === 0];
}

export function showFigures(sizes, report) {
  const figure = (label, value, kind = "") =>
    html("div", { class: `card ${kind}` }, html("dt", {}, label), html("dd", {}, value === null ? "–" : number(value)));
  fill(
    "figures",
    figure("Vertices", sizes.vertices),
    figure("Strong components", sizes.components),
    figure("Blocks", sizes.blocks),
    figure("Largest block", sizes.largest_block),
    figure("Weak edges", sizes.strong_bridges, "weak"),
    figure("Weak vertices", report?.strong_articulation_points ?? null, "weak"),
  );
}

export const failureName = (failure) => (failure.vertex === null ? arrow(failure) : name(failure.vertex));

export function showTabs(list) {
  for (const tab of ["vertices", "edges"]) {
    byId(`tab-${tab}`).href = linkTo({ list: tab });
    byId(`tab-${tab}`).ariaCurrent = tab === list ? "true" : null;
  }
}

export function showNoRanking(...why) {
  fill("ranking-note", why);
  fill("ranks");
  byId("more").hidden = true;
}

// `longer` is the limit that would show more rows, or null.
export function showRanking(rows, list, selected, longer) {
  if (rows === null) {
    return showNoRanking("To rank vertices the service must keep every edge. Start it with ", code("--removals"), ".");
  }
  if (rows.length === 0) return showNoRanking(`No single ${list === "edges" ? "edge" : "vertex"} cuts anything off.`);
  const isSelected = (failure) => JSON.stringify(failure) === JSON.stringify(selected);
  const item = (row, rank) => {
    const failure = failureOf(row);
    // One row is a stop for Tab, and the arrow keys reach the others.
    const stop = rows.some((other) => isSelected(failureOf(other))) ? isSelected(failure) : rank === 0;
    const link = {
      href: linkTo({ ...failure, u: null, v: null }),
      "aria-current": isSelected(failure) ? "true" : undefined,
      tabindex: stop ? 0 : -1,
    };
    const label = html("span", { class: "name" }, failureName(failure));
    return html("li", {}, html("a", link, label, bar(row.cut_off / rows[0].cut_off), html("b", {}, number(row.cut_off))));
  };
  byId("ranks").style.setProperty("--digits", `${number(rows[0].cut_off).length}ch`);
  fill("ranking-note");
  fill("ranks", rows.map(item));
  byId("more").hidden = longer === null;
  byId("more").href = linkTo({ limit: longer });
}

export function showSizes(report) {
  const classes = Map.groupBy(report?.block_sizes ?? [], ({ size }) => SIZE_CLASSES.findLast((least) => least <= size));
  const row = (sizes) => {
    const [least, most] = [sizes[0].size, sizes.at(-1).size];
    const share = sizes.reduce((sum, { size, blocks }) => sum + size * blocks, 0) / report.vertices;
    const cells = [
      least === most ? number(least) : `${number(least)} – ${number(most)}`,
      number(sizes.reduce((sum, { blocks }) => sum + blocks, 0)),
      bar(share),
      `${(100 * share).toFixed(1)}%`,
    ];
    return html("tr", {}, cells.map((cell) => html("td", {}, cell)));
  };
  fill("sizes", [...classes.values()].reverse().map(row));
}

function eventItem(event) {
  const isSplit = event.type === "block_split";
  const moved = [event.some_moved.map((vertex, at) => [at ? ", " : "", name(vertex)]), event.more_moved ? " and more" : ""];
  const story = isSplit
    ? [moved, " left block ", name(event.origin), " when ", arrow(event.edge), event.cause === "expired" ? " expired" : " was removed"]
    : [moved, " joined block ", name(event.block), `, now of ${number(event.size)}`];
  return html(
    "li",
    {},
    html("span", { class: isSplit ? "tag split" : "tag" }, isSplit ? "split" : "merge"),
    html("span", {}, story),
    html("span", { class: "note" }, `#${event.seq}`),
  );
}

export function showEvents({ file, events }) {
  byId("feed").hidden = file !== null;
  fill("feed-note", events.length ? "" : "None lately. They appear here as this instance commits them.");
  fill("events", events.map(eventItem));
}

export function showVerdict(kind, ...text) {
  byId("verdict").className = kind;
  fill("verdict", text);
}

export const everyPath = ({ source, target, edge }) => ["Every path from ", name(source), " to ", name(target), " uses ", html("span", { class: "failed" }, arrow(edge))];

export function showPair(u, v, { witness }) {
  if (witness === null) {
    return showVerdict("together", html("b", {}, "Yes. "), name(u), " and ", name(v), " are in the same block.");
  }
  const noPath = ["There is no path from ", name(witness.source), " to ", name(witness.target)];
  showVerdict("apart", html("b", {}, "No. "), witness.edge === null ? noPath : everyPath(witness), ".");
}

export function showHeadline(failure, witness, drawing) {
  const loss = html("span", { class: "cut_off" }, drawing.cut_off ? vertices(drawing.cut_off) : "nothing");
  const fails = ["If ", html("span", { class: "failed" }, failureName(failure)), " fails, ", loss];
  const ending = [drawing.cut_off > 1 ? " are" : " is", " cut off"];
  const remaining = drawing.component_size - drawing.cut_off - (failure.vertex === null ? 0 : 1);
  fill("headline", witness ? everyPath(witness) : [fails, ending]);
  fill("subline", `Of the ${vertices(drawing.component_size)} in its strong component, ${number(remaining)} still ${remaining === 1 ? "stands" : "reach each other"}.`);
}

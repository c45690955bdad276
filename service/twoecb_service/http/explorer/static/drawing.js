// Draws a failure's surroundings, whose nodes the service has folded and placed.

import { byId, fill, html, number, svg, vertices, visible } from "./dom.js";
import { NO_FAILURE, linkTo } from "./view.js";

const MARGIN = 18;
const LETTER_WIDTH = 7.9;
// Smaller text is not readable, so a larger drawing scrolls.
const LEAST_FIRST_SCALE = 0.66;
const GREATEST_FIRST_SCALE = 1.35;
// A line that passes under a node seems to end there, so each takes the least bend that passes under the fewest.
const BENDS = [0, 0.15, -0.15, 0.3, -0.3, 0.45, -0.45];
const FATE_WORDS = { failed: "fails", cut_off: "cut off", remains: "remains" };

let shown = null;

function clipped(text, room) {
  const letters = [...visible(text)];
  const width = (some) => some.reduce((sum, letter) => sum + (letter.codePointAt(0) < 0x1100 ? 1 : 2), 0);
  if (width(letters) <= room) return letters.join("");
  // Long ids often differ only at the end, so the middle goes.
  const [start, end] = [letters.slice(0, Math.ceil(room / 2)), letters.slice(-Math.floor(room / 2))];
  while (width(start) + width(end) >= room) start.length > end.length ? start.pop() : end.shift();
  return `${start.join("")}…${end.join("")}`;
}

function nodeShape(node, marks, isLinked) {
  const { kind, name, size, fate, x, y, width, height } = node;
  const box = svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: height / 2 });
  const attributes = { class: `node ${kind} ${fate} ${marks}`, transform: `translate(${x} ${y})` };
  if (kind === "vertex") {
    const title = svg("title", {}, `${visible(name)}: ${FATE_WORDS[fate]}`);
    const label = svg("text", {}, clipped(name, Math.round((width - 18) / LETTER_WIDTH)));
    if (!isLinked) return svg("g", attributes, title, box, label);
    const href = linkTo({ ...NO_FAILURE, vertex: name, u: null, v: null });
    return svg("a", { ...attributes, href, tabindex: -1 }, title, box, label);
  }
  const caption = kind === "block" ? `block ${clipped(name, Math.floor(width / 6.6) - 5)}` : "others";
  const whose = kind === "block" ? `of block ${visible(name)}` : "further away";
  return svg(
    "g",
    attributes,
    svg("title", {}, `${vertices(size)} ${whose}: ${FATE_WORDS[fate]}`),
    box,
    svg("text", { class: "count", y: -8 }, number(size)),
    svg("text", { class: "caption", y: 9 }, caption),
  );
}

// Where the line from the node's centre towards a point leaves its rounded box, with a little air.
function rim(node, towards) {
  const length = Math.hypot(towards.x - node.x, towards.y - node.y) || 1;
  const [dx, dy] = [(towards.x - node.x) / length, (towards.y - node.y) / length];
  const [radius, straight] = [node.height / 2 + 2, (node.width - node.height) / 2];
  const reach =
    Math.abs(dx) * radius < Math.abs(dy) * straight
      ? radius / Math.abs(dy)
      : Math.abs(dx) * straight + Math.sqrt(Math.max(0, radius ** 2 - (dy * straight) ** 2));
  return { x: node.x + dx * reach, y: node.y + dy * reach };
}

function arrowhead(tip, from, size) {
  const degrees = (Math.atan2(tip.y - from.y, tip.x - from.x) * 180) / Math.PI;
  const points = `0,0 ${-size},${size * 0.42} ${-size},${-size * 0.42}`;
  return svg("polygon", { points, transform: `translate(${tip.x} ${tip.y}) rotate(${degrees})` });
}

// The start, control point and end of a quadratic curve between two rims.
function curve(source, towards, target) {
  const [start, end] = [rim(source, towards), rim(target, towards)];
  const shift = (axis) => (start[axis] - source[axis] + end[axis] - target[axis]) / 2;
  return [start, { x: towards.x + shift("x"), y: towards.y + shift("y") }, end];
}

function runsThrough([start, control, end], { x, y, width, height }) {
  for (let t = 0.05; t < 1; t += 0.05) {
    const at = (axis) => (1 - t) ** 2 * start[axis] + 2 * t * (1 - t) * control[axis] + t ** 2 * end[axis];
    if (Math.hypot(Math.max(0, Math.abs(at("x") - x) - (width - height) / 2), at("y") - y) < height / 2 + 3) return true;
  }
  return false;
}

// Two opposite links are one line with two heads, unless only one of them fails: then both bend.
function linkShape(link, back, nodes, isOnlyFailure) {
  const [source, target] = [nodes[link.source], nodes[link.target]];
  const isTwoWay = back?.failed === link.failed;
  if (isTwoWay && link.source > link.target) return [];
  const others = nodes.filter((node) => node !== source && node !== target);
  const controls = (back && !isTwoWay ? [0.18, 0.3] : BENDS).map((bend) => ({
    x: (source.x + target.x) / 2 + bend * (target.y - source.y),
    y: (source.y + target.y) / 2 - bend * (target.x - source.x),
  }));
  const curves = controls.map((towards) => curve(source, towards, target));
  const crossings = curves.map((candidate) => others.filter((node) => runsThrough(candidate, node)).length);
  const [start, control, end] = curves[crossings.indexOf(Math.min(...crossings))];
  const edges = link.edges + (isTwoWay ? back.edges : 0);
  const width = link.failed && isOnlyFailure ? 3 : Math.min(4, 1.1 + 0.6 * Math.log10(link.edges));
  const fate = link.failed ? "failed" : [source.fate, target.fate].includes("cut_off") ? "cut_off" : "remains";
  const head = 5.5 + 1.8 * width;
  return svg(
    "g",
    { class: `link ${fate} ${link.failed && !isOnlyFailure ? "many" : ""}` },
    svg("title", {}, `${number(edges)} ${edges === 1 ? "edge" : "edges"}`),
    svg("path", { d: `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}`, "stroke-width": width }),
    arrowhead(end, control, head),
    isTwoWay ? arrowhead(start, control, head) : [],
  );
}

function bounds(nodes) {
  const left = Math.min(...nodes.map(({ x, width }) => x - width / 2)) - MARGIN;
  const top = Math.min(...nodes.map(({ y, height }) => y - height / 2)) - MARGIN;
  const right = Math.max(...nodes.map(({ x, width }) => x + width / 2)) + MARGIN;
  const bottom = Math.max(...nodes.map(({ y, height }) => y + height / 2)) + MARGIN;
  return { left, top, width: right - left, height: bottom - top };
}

function fittingScale() {
  const { offsetWidth, offsetHeight } = byId("canvas");
  return Math.min((offsetWidth - 4) / shown.box.width, (offsetHeight - 4) / shown.box.height, GREATEST_FIRST_SCALE);
}

// Keeps the failure in the middle.
function setScale(scale) {
  const canvas = byId("canvas");
  const { picture, box, centre } = shown;
  shown.scale = scale;
  picture.setAttribute("width", box.width * scale);
  picture.setAttribute("height", box.height * scale);
  canvas.scrollTo((centre.x - box.left) * scale - canvas.clientWidth / 2, (centre.y - box.top) * scale - canvas.clientHeight / 2);
}

export const zoomBy = (factor) => shown && setScale(Math.min(4, Math.max(0.2, shown.scale * factor)));

export const zoomToFit = () => shown && setScale(fittingScale());

export const resetZoom = () => shown && setScale(Math.max(LEAST_FIRST_SCALE, fittingScale()));

// `asked` are the vertices to outline. With `isLinked`, each vertex leads to its own failure.
export function showDrawing({ nodes, links }, failure, asked, isLinked) {
  const content = JSON.stringify([nodes, links, failure, asked, linkTo({})]);
  byId("under-canvas").hidden = false;
  if (shown?.content === content) return;
  const isEdge = failure.vertex === null;
  const marks = ({ kind, name }) =>
    kind !== "vertex" ? "" : asked.includes(name) ? "asked" : [failure.source, failure.target].includes(name) ? "end" : "";
  const backOf = (link) => links.find(({ source, target }) => source === link.target && target === link.source);
  const box = bounds(nodes);
  const picture = svg(
    "svg",
    { viewBox: `${box.left} ${box.top} ${box.width} ${box.height}` },
    links.toSorted((a, b) => a.failed - b.failed).map((link) => linkShape(link, backOf(link), nodes, isEdge)),
    nodes.map((node) => nodeShape(node, marks(node), isLinked)),
  );
  byId("canvas").replaceChildren(picture);
  shown = { content, picture, box, centre: nodes[0] };
  resetZoom();
}

export function showNoDrawing(headline, ...text) {
  shown = null;
  fill("headline", headline);
  fill("subline");
  fill("canvas", html("p", { class: "note" }, text));
  byId("under-canvas").hidden = byId("cut-off").hidden = true;
}

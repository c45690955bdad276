// Everything reaches the page through these functions, as text nodes and attributes. Nothing is parsed as markup.

export const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity));
  return element;
}

export const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Leaves equal content alone, so that a live page keeps its selection and says nothing twice to a screen reader.
export function fill(id, ...children) {
  const element = byId(id);
  const fresh = filled(element.cloneNode(), {}, children);
  if (fresh.isEqualNode(element)) return;
  const focused = element.contains(document.activeElement) ? document.activeElement.getAttribute("href") : null;
  element.replaceChildren(...fresh.childNodes);
  if (focused !== null) {
    [...element.querySelectorAll("a")].find((link) => link.getAttribute("href") === focused)?.focus();
  }
}

// Escapes what nobody could see, or what would turn the text around. Persian and emoji need the two joiners.
export const visible = (text) =>
  text.replace(/(?![\u200c\u200d])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (letter) => `\\u{${letter.codePointAt(0).toString(16)}}`);

export const name = (id) => html("bdi", {}, visible(id));

export const arrow = (edge) => [
  name(edge.source),
  " → ",
  name(edge.target),
  edge.key === null ? [] : [" (key ", name(edge.key), ")"],
];

export const code = (text) => html("code", {}, text);

export const number = (value) => value.toLocaleString("en");

export const vertices = (count) => `${number(count)} ${count === 1 ? "vertex" : "vertices"}`;

export function bar(share) {
  const part = html("span", {});
  part.style.width = `${100 * share}%`;
  return html("div", { class: "bar" }, part);
}

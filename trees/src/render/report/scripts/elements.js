// Makes the page's elements. Users' text reaches the page as text nodes alone.

/** @import { Placed } from "./data.js" */
/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @type {(tag: string, attributes?: Attributes, ...children: (Node | string)[]) => HTMLElement} */
export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, ...children: (Node | string)[]) => SVGElement} */
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {string} text */
export const note = (text) => html("p", { class: "note" }, text);

/** How to use the page, which paper has no need of. @param {string} text */
export const hint = (text) => html("p", { class: "note control" }, text);

/** @type {(label: string, act: () => void) => HTMLElement} */
export function button(label, act) {
  const made = html("button", { type: "button", class: "control" }, label);
  made.addEventListener("click", act);
  return made;
}

/** A button that copies a text, and says whether it could. @type {(name: string, shown: Element) => HTMLElement} */
export function copier(name, shown) {
  const said = html("span", { class: "note", role: "status" });
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(shown.textContent ?? "");
      said.textContent = "Copied.";
    } catch {
      getSelection()?.selectAllChildren(shown);
      said.textContent = "The browser does not allow that. The text is selected: copy it with the keyboard.";
    }
  };
  return html("p", { class: "control copy" }, button(`Copy the ${name}`, copy), said);
}

/**
 * One row of a table. A narrow screen stacks its cells, so each bears its heading too.
 * @type {(headings: string[], cells: (Node | string)[]) => HTMLElement}
 */
export function tableRow(headings, cells) {
  // Only long texts wrap, so that they cannot squeeze the other columns.
  /** @type {(cell: Node | string) => Attributes} */
  const look = (cell) => (typeof cell === "string" && cell.length > 32 ? {} : { class: "short" });
  return html("tr", {}, ...headings.map((name, at) => html("td", { ...look(cells[at]), "data-name": name }, cells[at])));
}

/** It leaves out the last column if that is empty. @type {(all: string[], rows: string[][]) => HTMLElement} */
export function table(all, rows) {
  const headings = rows.some((cells) => cells[all.length - 1] !== "") ? all : all.slice(0, -1);
  const head = html("thead", {}, html("tr", {}, ...headings.map((name) => html("th", { class: "short" }, name))));
  const body = html("tbody", {}, ...rows.map((cells) => tableRow(headings, cells)));
  return html("div", { class: "scrolls" }, html("table", {}, head, body));
}

/** @param {Placed} placed */
export function logLines({ lines, moreLines }) {
  if (lines.length === 0) return [];
  const more = moreLines > 0 ? [note(`… and ${moreLines} more lines.`)] : [];
  return [html("h3", {}, "Log lines"), table(["line", "true time", "input", "as logged"], lines), ...more];
}

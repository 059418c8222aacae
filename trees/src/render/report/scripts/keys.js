// The table of keys, which sorts and filters, and the timeline of the key that the reader chooses.

import { button, html, note, tableRow } from "./elements.js";
import { Timeline } from "./timeline.js";

/** @import { Keys } from "./data.js" */

/** The table grows by so many rows at a time. */
const PAGE = 100;

/** @param {number} count */
const grouped = (count) => count.toLocaleString("en");

/** Two durations in seconds, in a unit that suits the greater. @type {(least: number, greatest: number) => string} */
function range(least, greatest) {
  const power = [0, 3, 6].find((it) => greatest === 0 || greatest * 10 ** it >= 1) ?? 9;
  const [from, to] = [least, greatest].map((it) => (power === 0 ? it : Number((it * 10 ** power).toFixed(9 - power))));
  return `${from === to ? "" : `${from} to `}${to} ${["s", "ms", "us", "ns"][power / 3]}`;
}

export class KeyTable {
  /** @param {Keys} keys @param {HTMLTemplateElement[]} templates One for each of the keys' views. */
  constructor(keys, templates) {
    this.keys = keys;
    this.templates = templates;
    /** The places of the rows, in the order chosen. */
    this.order = keys.rows.map((_, place) => place);
    this.length = PAGE;
    const names = new Intl.Collator("en", { numeric: true });
    /** @type {{name: string, cell: (row: number) => string, compare?: (one: number, other: number) => number}[]} */
    const columns = [
      { name: keys.noun, cell: (row) => this.name(row), compare: (a, b) => names.compare(keys.rows[a][0], keys.rows[b][0]) },
      { name: "verdict", cell: (row) => this.verdict(row), compare: (a, b) => a - b },
      { name: "worst case", cell: (row) => this.worst(row), compare: (a, b) => (keys.rows[a][3] ?? -1) - (keys.rows[b][3] ?? -1) },
      { name: "details", cell: (row) => keys.details[row] ?? "" },
    ];
    this.columns = columns.filter(({ cell }) => this.order.some((row) => cell(row) !== ""));
    this.search = /** @type {HTMLInputElement} */ (html("input", { type: "search" }));
    const verdicts = [...new Set(keys.kinds.map((kind) => kind.verdict))].filter(Boolean);
    const options = verdicts.map((verdict) => html("option", {}, verdict));
    this.choice = /** @type {HTMLSelectElement} */ (html("select", {}, html("option", { value: "" }, "any"), ...options));
    this.body = html("tbody");
    this.count = html("p", { class: "note count", role: "status" });
    this.more = button("List more", () => {
      this.list(this.length + PAGE);
      this.body.children[this.length - PAGE]?.querySelector("button")?.focus();
    });
    this.view = html("div", { class: "view" });
  }

  /** @param {number} row */
  name(row) {
    return this.keys.prefix + this.keys.rows[row][0];
  }

  /** @param {number} row */
  verdict(row) {
    return this.keys.kinds[this.keys.rows[row][1]].verdict;
  }

  /** @param {number} row */
  worst(row) {
    const [, kind, least, greatest] = this.keys.rows[row];
    if (least === undefined || greatest === undefined) return "";
    return (this.keys.kinds[kind].isWait ? "unanswered for " : "") + range(least, greatest);
  }

  elements() {
    const { noun, total, rows, details, views } = this.keys;
    const headings = this.columns.map(({ name, compare }) => {
      const heading = html("th", { class: "short" });
      const sort = () => {
        const sign = heading.ariaSort === "ascending" ? -1 : 1;
        for (const other of headings) other.ariaSort = null;
        heading.ariaSort = sign > 0 ? "ascending" : "descending";
        this.order.sort((a, b) => sign * (compare?.(a, b) ?? 0) || a - b);
        this.list(PAGE);
      };
      const sorter = button(name, sort);
      // A heading is content, so it is printed.
      sorter.className = "sorts";
      heading.append(compare ? sorter : name);
      return heading;
    });
    for (const field of [this.search, this.choice]) field.addEventListener("input", () => this.list(PAGE));
    const fields = [html("label", {}, "Name contains ", this.search)];
    if (this.choice.length > 1) fields.push(html("label", {}, "Verdict ", this.choice));
    /** @type {(what: string, count: number) => string[]} */
    const only = (what, count) => (count < total ? [`${what} for ${grouped(count)}`] : []);
    const held = [...only("rows", rows.length), ...only("details", details.length), ...only("timelines", views.length)];
    const cut = `Of ${grouped(total)} ${noun}s, this report has ${held.join(", ")}, beginning with the worst.`;
    this.list(PAGE);
    return [
      html("p", { class: "control fields" }, ...fields),
      html("div", { class: "scrolls keys" }, html("table", {}, html("thead", {}, html("tr", {}, ...headings)), this.body)),
      this.count,
      this.more,
      ...(held.length > 0 ? [note(details.length < total ? `${cut} --all prints every line.` : cut)] : []),
      this.view,
    ];
  }

  /** Lists so many of the rows that pass the filters. @param {number} length */
  list(length) {
    const [{ noun, rows, total }, sought, verdict] = [this.keys, this.search.value.toLowerCase(), this.choice.value];
    /** @param {number} row */
    const passes = (row) => (verdict === "" || this.verdict(row) === verdict) && this.name(row).toLowerCase().includes(sought);
    const passing = this.order.filter(passes);
    const listed = passing.slice(0, length).map((row) => {
      const made = tableRow(this.columns.map((it) => it.name), this.columns.map((it) => it.cell(row)));
      const link = button(this.name(row), () => this.open(row, link));
      link.className = this.keys.views.some((view) => view.row === row) ? "link" : "link bare";
      made.firstElementChild?.replaceChildren(link);
      return made;
    });
    this.length = length;
    this.body.replaceChildren(...listed);
    this.more.hidden = listed.length === passing.length;
    const filters = [...(sought ? [`“${this.search.value}” in the name`] : []), ...(verdict ? [`the verdict “${verdict}”`] : [])];
    const among = rows.length < total ? ", among those in this report" : "";
    const which = filters.length > 0 ? ` with ${filters.join(" and ")}` : "";
    this.count.textContent = `Listed: ${grouped(listed.length)} of ${grouped(passing.length)} ${noun}s${which}${among}.`;
  }

  /** @type {(row: number, origin: HTMLElement) => void} */
  open(row, origin) {
    const place = this.keys.views.findIndex((view) => view.row === row);
    const heading = html("h2", { class: "claim", tabindex: -1 }, this.name(row));
    const back = html("p", {}, button("Back to the table", () => origin.focus()));
    if (place < 0) {
      const how = this.keys.noun === "key" ? "with --where COLUMN=VALUE for each column of this key" : "on this file alone";
      this.view.replaceChildren(heading, html("p", {}, `This report has no timeline for it. For one, run the command again ${how}.`), back);
    } else {
      const { chart, worst } = this.keys.views[place];
      const [timeline, said] = [new Timeline(chart), document.importNode(this.templates[place].content, true)];
      // The verdict stands above the timeline, and the run and the plot below it.
      const below = said.lastElementChild ?? "";
      this.view.replaceChildren(heading, back, said);
      this.view.append(...timeline.section(), below);
      if (worst) timeline.choose(worst);
      else timeline.draw();
    }
    heading.focus({ preventScroll: true });
    heading.scrollIntoView();
  }
}

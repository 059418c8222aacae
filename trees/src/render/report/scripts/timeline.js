// A timeline that zooms and moves, and that shows what the reader has chosen elsewhere on the page.

import { Drawing, ROW, shape } from "./drawing.js";
import { button, hint, html, logLines, note, svg } from "./elements.js";

/** @import { Chart, Placed, Span } from "./data.js" */

/** The stretch that holds something and its log lines. @type {(placed: Placed) => Span | undefined} */
function frameOf({ time, lineTimes }) {
  const ends = [...(time ?? []), ...lineTimes.flat()];
  return ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : undefined;
}

export class Timeline {
  /** @type {Placed | undefined} */
  chosen;
  /** @type {Drawing | undefined} */
  drawing;

  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
    this.from = chart.from;
    this.to = chart.to;
    this.status = html("p", { class: "note window", role: "status" });
    this.back = html("span");
    this.lines = html("div", { class: "behind", "aria-live": "polite" });
    this.axis = svg("svg", { class: "axis", height: ROW, "aria-hidden": "true" });
    this.picture = svg("svg", { class: "timeline", tabindex: 0, role: "img" });
    this.picture.setAttribute("aria-label", `${chart.heading}. Plus and minus zoom, and the arrows move.`);
  }

  /** Call `draw` once this is in the page. */
  section() {
    /** @type {[key: string, name: string, act: () => void][]} */
    const moves = [
      ["+", "Zoom in", () => this.zoom(0.5)],
      ["-", "Zoom out", () => this.zoom(2)],
      ["ArrowLeft", "Earlier", () => this.pan(-0.25)],
      ["ArrowRight", "Later", () => this.pan(0.25)],
      ["0", "All", () => this.show(this.chart.from, Infinity)],
    ];
    this.picture.addEventListener("keydown", (event) => {
      const move = moves.find(([key]) => key === event.key.replace("=", "+"));
      if (!move || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      move[2]();
    });
    this.picture.addEventListener("wheel", (event) => {
      if (!(event.ctrlKey || event.metaKey) || !this.drawing) return;
      event.preventDefault();
      const x = event.clientX - this.picture.getBoundingClientRect().left;
      this.zoomAbout(event.deltaY < 0 ? 0.8 : 1.25, (x - this.drawing.left) / this.drawing.plot);
    });
    this.picture.addEventListener("pointermove", (event) => {
      if (event.buttons === 1 && this.drawing) this.pan(-event.movementX / this.drawing.plot);
    });
    addEventListener("resize", () => this.picture.isConnected && this.draw());
    const key = Object.values(this.chart.looks).map((look) => {
      const sample = shape(look, [look.height > 0 ? 6 : 28, 28], [true, true], ROW / 2, look.key);
      return html("span", {}, svg("svg", { width: 38, height: ROW }, sample), look.key);
    });
    const tools = html("div", { class: "tools" }, ...moves.map(([, name, act]) => button(name, act)), this.back, this.status, this.axis);
    return [
      html("h2", {}, this.chart.heading),
      ...this.chart.notes.map(note),
      hint("Ctrl with the wheel zooms, and dragging moves. With the focus on the picture, + and − zoom, ← and → move, and 0 shows all."),
      html("div", {}, tools, this.picture),
      html("p", { class: "key" }, ...key),
      this.lines,
    ];
  }

  /**
   * What is chosen stays in view, if it was: with its log lines while they fit, and then alone.
   * @param {number} factor
   */
  zoom(factor) {
    const [frame, length] = [this.chosen && frameOf(this.chosen), (this.to - this.from) * factor];
    const own = this.chosen?.time ?? frame;
    if (!frame || !own || own[1] < this.from || own[0] > this.to) return this.zoomAbout(factor, 0.5);
    const [from, to] = frame[1] - frame[0] <= length ? frame : own;
    this.show((from + to - this.allowed(length)) / 2, length);
  }

  /** `about` is the share of the way across that stays in its place. @type {(factor: number, about: number) => void} */
  zoomAbout(factor, about) {
    const length = this.to - this.from;
    this.show(this.from + (length - this.allowed(length * factor)) * about, length * factor);
  }

  /** @param {number} share */
  pan(share) {
    this.show(this.from + share * (this.to - this.from), this.to - this.from);
  }

  /** The nearest length that a window can have. @param {number} length */
  allowed(length) {
    const { origin, from, to } = this.chart;
    // Below this, floats cannot tell the ticks apart.
    const least = Math.max(1e-8, (Math.abs(origin) + to) * 1e-12);
    return Math.min(Math.max(length, least), to - from);
  }

  /** @type {(from: number, length: number) => void} */
  show(from, length) {
    const kept = this.allowed(length);
    this.from = Math.max(this.chart.from, Math.min(from, this.chart.to - kept));
    this.to = this.from + kept;
    this.draw();
  }

  /** Frames something with its log lines, and marks them. @param {Placed} placed */
  choose(placed) {
    const [{ from, to, tracks }, frame] = [this.chart, frameOf(placed)];
    this.chosen = placed;
    this.lines.replaceChildren(...logLines(placed));
    if (placed.time && (placed.time[1] < from || placed.time[0] > to)) {
      this.lines.prepend(note("What was chosen is outside the stretch that this report draws."));
    }
    if (placed.lane !== undefined && !tracks.some((track) => track.lane === placed.lane)) {
      this.lines.prepend(note(`${placed.lane} has no row in this picture.`));
    }
    if (!frame) return this.show(from, Infinity);
    // An instant has no length to go by, so the window is then one that holds about a dozen marks.
    const most = Math.max(12, ...tracks.map((track) => track.count));
    const length = this.allowed(2.2 * (frame[1] - frame[0]) || ((to - from) * 12) / most);
    this.show((frame[0] + frame[1] - length) / 2, length);
  }

  /** Chooses it, and takes the reader there from a button. @type {(placed: Placed, origin: HTMLElement) => void} */
  visit(placed, origin) {
    this.choose(placed);
    this.back.replaceChildren(button("Back to the table", () => origin.focus()));
    this.picture.focus({ preventScroll: true });
    const fits = this.picture.getBoundingClientRect().height < 0.7 * innerHeight;
    const marked = this.picture.querySelector(".lane") ?? [...this.picture.querySelectorAll(".ring")].at(-1);
    if (fits || !marked) this.picture.parentElement?.scrollIntoView();
    else marked.scrollIntoView({ block: "center" });
  }

  draw() {
    const { width } = this.picture.getBoundingClientRect();
    this.drawing = new Drawing(this.chart, [this.from, this.to], width, this.chosen);
    const { axis, back, rows, height, status } = this.drawing;
    this.picture.setAttribute("height", String(height));
    // On paper it is scaled to the page's width.
    this.picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.picture.replaceChildren(back, rows);
    this.axis.setAttribute("viewBox", `0 0 ${width} ${ROW}`);
    this.axis.replaceChildren(axis);
    this.status.textContent = status;
  }
}

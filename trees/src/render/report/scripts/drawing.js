// Draws one window of a chart.

import { svg } from "./elements.js";

/** @import { Chart, Look, Mark, Placed, Span, Track } from "./data.js" */
/** @import { Attributes } from "./elements.js" */

export const ROW = 20;
const PADDING = 4;
const CHARACTER = 7;
/** In a narrower picture, each row's name stands above it and not beside it. */
const NARROW = 600;

/**
 * `ends` says which of the mark's own ends are in view. Where it goes on past the edge, it has
 * neither a cap nor an outline.
 * @type {(look: Look, place: Span, ends: boolean[], y: number, detail: string) => SVGElement}
 */
export function shape({ height, fill, stroke, cap }, [from, to], ends, y, detail) {
  const group = svg("g", { fill, stroke }, svg("title", {}, detail));
  const [top, width] = [y - height / 2, Math.max(to - from, 0.5)];
  if (height > 0) {
    const [left, right] = ends.map((isEnd) => (isEnd ? "l" : "m"));
    const outline = `M${from} ${top}h${width}${right}0 ${height}h${-width}${left}0 ${-height}`;
    const frame = { x: from, y: top, width, height };
    if (ends.every(Boolean)) group.append(svg("rect", frame));
    else group.append(svg("rect", { ...frame, stroke: "none" }), svg("path", { d: outline, fill: "none" }));
  }
  for (const x of new Set([from, to].filter((_, side) => cap !== "" && ends[side]))) {
    group.append(svg("path", { transform: `translate(${x} ${y})`, d: cap }));
  }
  return group;
}

/** @type {(x: number, y: number, text: string, attributes: Attributes) => SVGElement} */
const label = (x, y, text, attributes) => svg("text", { x, y: y + 4, ...attributes }, text);

export class Drawing {
  /** @type {string} */
  status;

  /** @param {Chart} chart @param {Span} window @param {number} width @param {Placed} [chosen] */
  constructor(chart, [from, to], width, chosen) {
    this.chart = chart;
    this.from = from;
    this.to = to;
    this.width = width;
    this.chosen = chosen;
    this.isNarrow = width < NARROW;
    /** @param {string[]} names */
    const widest = (names) => CHARACTER * Math.max(0, ...names.map((name) => this.cut(name).length));
    const names = 1.2 * widest(chart.tracks.map((it) => it.lane)) + widest(chart.tracks.map((it) => it.name));
    this.left = this.isNarrow ? 10 : names + 30;
    this.right = this.isNarrow ? 10 : 50;
    this.plot = Math.max(50, width - this.left - this.right);
    this.isSummarised = false;
    this.back = svg("g", { "text-anchor": "middle" });
    /** The labels of the ticks once more, which stay in sight above a tall picture. */
    this.axis = svg("g", { "text-anchor": "middle" });
    this.rows = svg("g");

    const bottom = this.drawTracks();
    this.drawChosen(bottom);
    const { step, ticks } = this.ticks();
    for (const { x, text } of ticks) {
      const half = (text.length * CHARACTER) / 2;
      this.back.append(svg("path", { d: `M${x} 0V${bottom}`, stroke: "#e4e4e4" }));
      if (x < half - 8 || x > width - half + 8) continue;
      const middle = Math.min(Math.max(x, half), width - half);
      this.axis.append(label(middle, ROW / 2, text, {}));
      this.back.append(label(middle, bottom + ROW / 2, text, {}));
    }
    this.height = bottom + ROW;
    const coarse = " The report holds no finer detail: --from and --to make one of a shorter stretch.";
    this.status = `From ${this.timeText(from, step)} to ${this.timeText(to, step)}.${this.isSummarised ? coarse : ""}`;
  }

  /** @param {string} name */
  cut(name) {
    const most = Math.floor(this.width / (this.isNarrow ? 1.2 : 5) / CHARACTER);
    return name.length > most ? `${name.slice(0, most - 1)}…` : name;
  }

  /** @param {number} time */
  x(time) {
    return this.left + this.plot * Math.min(1, Math.max(0, (time - this.from) / (this.to - this.from)));
  }

  /** @type {(time: number, step: number) => string} */
  timeText(time, step) {
    const { origin, day, timesOfDay } = this.chart;
    const places = Math.min(9, Math.max(0, Math.ceil(-Math.log10(step) - 1e-9)));
    const seconds = Number((origin + time).toFixed(places));
    if (day === null && !timesOfDay) return `${seconds.toFixed(places)} s`;
    // With no dates, the hours go on past 24, and a time before midnight has a minus.
    const shown = day === null ? Math.abs(seconds) : seconds;
    const whole = Math.floor(shown);
    const date = new Date(((day ?? 0) * 86400 + whole) * 1000).toISOString().replace("T", " ");
    const fraction = (shown - whole).toFixed(places).slice(1);
    if (day !== null) return date.slice(whole >= 0 && whole < 86400 ? -13 : 0, -5) + fraction;
    const hours = String(Math.floor(whole / 3600)).padStart(2, "0");
    return (seconds < 0 ? "-" : "") + hours + date.slice(-11, -5) + fraction;
  }

  ticks() {
    const { origin, steps } = this.chart;
    const scale = this.plot / (this.to - this.from);
    /** @param {number} step */
    const fits = (step) => step * scale >= (this.timeText(this.to, step).length + (this.isNarrow ? 2 : 4)) * CHARACTER;
    const step = steps.find(fits) ?? steps[steps.length - 1];
    const first = Math.ceil((origin + this.from) / step - 1e-9);
    const count = Math.floor((origin + this.to) / step + 1e-9) - first + 1;
    const times = Array.from({ length: count }, (_, place) => (first + place) * step - origin);
    return { step, ticks: times.map((time) => ({ x: this.x(time), text: this.timeText(time, step) })) };
  }

  /** Returns how far down they reach. */
  drawTracks() {
    const { rows, isNarrow, chart } = this;
    let [y, top] = [1 - PADDING, 0];
    for (const [place, track] of chart.tracks.entries()) {
      if (track.lane !== chart.tracks[place - 1]?.lane) {
        top = y + PADDING;
        rows.append(svg("path", { d: `M0 ${top}H${this.left + this.plot}`, stroke: "#aaa" }));
        y += 2 * PADDING;
        rows.append(label(3, y + ROW / 2, this.cut(track.lane), { "font-weight": "bold" }));
        if (isNarrow) y += ROW - PADDING;
      }
      if (!isNarrow) {
        rows.append(label(this.left - 10, y + ROW / 2, this.cut(track.name), { "text-anchor": "end" }));
      } else if (track.name !== "") {
        rows.append(svg("path", { d: `M${this.left} ${y + 1}h${this.plot}`, stroke: "#ddd" }));
        rows.append(label(this.left, y + ROW / 2, this.cut(track.name), { fill: "#444" }));
        y += ROW - PADDING;
      }
      this.drawTrack(track, y + ROW / 2);
      y += ROW;
      if (track.lane === this.chosen?.lane && track.lane !== chart.tracks[place + 1]?.lane) {
        this.back.append(svg("rect", { class: "lane", x: 0, y: top, width: this.width, height: y + PADDING - top }));
      }
    }
    return y + PADDING;
  }

  /** A band for each of the chosen log lines, and a frame for the chosen stretch. @param {number} bottom */
  drawChosen(bottom) {
    /** @type {(kind: string, time?: Span) => void} */
    const band = (kind, time) => {
      if (!time || time[1] < this.from || time[0] > this.to) return;
      const [from, to] = time.map((end) => this.x(end));
      this.back.append(svg("rect", { class: kind, x: from - 2, y: 0, width: to - from + 4, height: bottom }));
    };
    for (const time of this.chosen?.lineTimes ?? []) band("line", time);
    band("frame", this.chosen?.time);
  }

  /** Whether a mark is one of the chosen log lines, or the chosen violation. @type {(mark: Mark) => boolean} */
  isChosen([from, to, style, text]) {
    if (!this.chosen) return false;
    const [{ time, lines }, { key }] = [this.chosen, this.chart.looks[style]];
    if (key.startsWith("input:")) return lines.some(([name]) => text === name || text.startsWith(`${name}: `));
    return key.includes("violation") && from === time?.[0] && to === time[1];
  }

  /** @type {(track: Track, y: number) => void} */
  drawTrack({ levels, count }, y) {
    const { rows } = this;
    const grain = (6 * (this.to - this.from)) / this.plot;
    const fine = levels.find((level) => level.grain <= grain);
    const { marks: all } = fine ?? levels[levels.length - 1];
    // The window's edges are sums of floats, and can miss a time at the very edge by a rounding.
    const [first, last] = [this.from, this.to].map((edge, side) => edge + (side - 0.5) * this.to * 2e-15);
    const marks = all.filter(([from, to]) => to >= first && from <= last);
    let reached = 0;
    for (const [place, mark] of marks.entries()) {
      const [start, end, style, text, detail] = mark;
      const [look, from, to] = [this.chart.looks[style], this.x(start), this.x(end)];
      if (this.isChosen(mark)) {
        rows.append(svg("rect", { class: "ring", x: from - 7, y: y - 9, width: to - from + 14, height: 18, rx: 6 }));
      }
      rows.append(shape(look, [from, to], [start >= first, end <= last], y, `${detail} ${text}`));
      const next = place + 1 < marks.length ? this.x(marks[place + 1][0]) : this.width;
      const needed = text === "" || reached > to ? Infinity : text.length * CHARACTER + 4;
      if (look.ink !== "" && needed <= to - from) {
        rows.append(label((from + to) / 2, y, text, { "text-anchor": "middle", fill: look.ink }));
      } else if (needed + 10 <= next - to) {
        rows.append(label(to + 9, y, text, { fill: "#444" }));
      }
      reached = Math.max(reached, to);
    }
    this.isSummarised ||= !fine && all.length < count;
  }
}

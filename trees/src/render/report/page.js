// Adds the timeline, the tree and the witnesses to the page. Users' text reaches the page as text nodes alone.

/**
 * @typedef {[from: number, to: number]} Span Seconds since the model's start.
 * @typedef {{time?: Span, lines: string[][], moreLines: number}} Placed
 * @typedef {{tables: Placed[][], witness?: number}} Finding
 * @typedef {[from: number, to: number, look: number, label: string, detail: string]} Mark
 * @typedef {{lane: string, name: string, count: number, levels: {grain: number, marks: Mark[]}[]}} Track
 * @typedef {{key: string, height: number, fill: string, stroke: string, cap: string, ink: string}} Look
 * @typedef {{heading: string, notes: string[], origin: number, day: number | null, timesOfDay: boolean,
 *   from: number, to: number, steps: number[], tracks: Track[], looks: Record<number, Look>}} Chart
 * @typedef {Placed & {steps: string[][], marked: boolean, end?: string, bad?: boolean, folded?: string,
 *   witness?: number, next: {condition: string, run: number}[]}} Run
 * @typedef {{notes: string[], runs: Run[], noWitness: string}} Tree
 * @typedef {{findings: Finding[], chart?: Chart, tree?: Tree, inputs: string,
 *   witnesses: {inputs: Record<number, string>, rest: string}[], replay: string, readsInput: boolean}} Data
 * @typedef {Record<string, string | number>} Attributes
 */

/** @type {Data} */
const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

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
const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, ...children: (Node | string)[]) => SVGElement} */
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {string} text */
const note = (text) => html("p", { class: "note" }, text);

/** How to use the page, which paper has no need of. @param {string} text */
const hint = (text) => html("p", { class: "note control" }, text);

/** @type {(label: string, act: () => void) => HTMLElement} */
function button(label, act) {
  const made = html("button", { type: "button", class: "control" }, label);
  made.addEventListener("click", act);
  return made;
}

/** @type {(headings: string[], rows: (Node | string)[][]) => HTMLElement} */
function table(headings, rows) {
  // Only long texts wrap, so that they cannot squeeze the other columns.
  /** @type {(cell: Node | string) => Attributes} */
  const look = (cell) => (typeof cell === "string" && cell.length > 32 ? {} : { class: "short" });
  /** @type {(tag: string, cells: (Node | string)[]) => HTMLElement} */
  const row = (tag, cells) => html("tr", {}, ...cells.map((cell) => html(tag, look(cell), cell)));
  const head = html("thead", {}, row("th", headings));
  const body = rows.map((cells) => row("td", cells));
  return html("div", { class: "scrolls" }, html("table", {}, head, html("tbody", {}, ...body)));
}

/** @param {Placed} placed */
function logLines({ lines, moreLines }) {
  if (lines.length === 0) return [];
  const more = moreLines > 0 ? [note(`… and ${moreLines} more lines.`)] : [];
  return [html("h3", {}, "Log lines"), table(["line", "true time", "input"], lines), ...more];
}

// Witnesses

/** A longer witness is offered as a file, not as part of a command. */
const LONGEST_WITNESS = 2000;

/** @param {number} place */
function witnessText(place) {
  const { inputs, rest } = data.witnesses[place];
  const first = data.inputs === "" ? [] : data.inputs.split(" ");
  return rest.replace("[]", `[${first.map((time, row) => inputs[row] ?? time).join(", ")}]`);
}

/** @param {number} place */
function witness(place) {
  const text = witnessText(place);
  const isLong = text.length > LONGEST_WITNESS;
  const quoted = `'${text.replaceAll("'", "'\\''")}'`;
  const command =
    isLong || data.readsInput
      ? `${data.replay} --witness witness.json`
      : `printf '%s' ${quoted} | ${data.replay} --witness -`;
  const save = button("Save witness.json", () => {
    const href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
    html("a", { href, download: "witness.json" }).click();
  });
  return [
    html("h3", {}, "Witness"),
    note("One choice of true times, in seconds, that leads here."),
    html("pre", { class: "witness" }, isLong ? `${text.slice(0, LONGEST_WITNESS)} …` : text),
    save,
    html("h3", {}, "To replay it"),
    html("pre", { class: "replay" }, command),
  ];
}

// The timeline

const ROW = 20;
const PADDING = 4;
const CHARACTER = 7;
const RIGHT = 50;

/**
 * `ends` says which of the mark's own ends are in view. Where it goes on past the edge, it has
 * neither a cap nor an outline.
 * @type {(look: Look, place: Span, ends: boolean[], y: number, detail: string) => SVGElement}
 */
function shape({ height, fill, stroke, cap }, [from, to], ends, y, detail) {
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

class Timeline {
  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
    this.from = chart.from;
    this.to = chart.to;
    /** @type {Span | undefined} */
    this.chosen = undefined;
    this.left = 0;
    this.plot = 1;
    this.status = html("p", { id: "window", class: "note", role: "status" });
    this.picture = svg("svg", { id: "timeline", tabindex: 0, role: "img" });
    this.picture.setAttribute("aria-label", `${chart.heading}. Plus and minus zoom, and the arrows move.`);
  }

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
      if (!event.ctrlKey && document.activeElement !== this.picture) return;
      event.preventDefault();
      const x = event.clientX - this.picture.getBoundingClientRect().left;
      this.zoom(event.deltaY < 0 ? 0.8 : 1.25, (x - this.left) / this.plot);
    });
    this.picture.addEventListener("pointermove", (event) => {
      if (event.buttons === 1) this.pan(-event.movementX / this.plot);
    });
    addEventListener("resize", () => this.draw());
    const key = Object.values(this.chart.looks).map((look) => {
      const sample = shape(look, [look.height > 0 ? 6 : 28, 28], [true, true], ROW / 2, look.key);
      return html("span", {}, svg("svg", { width: 38, height: ROW }, sample), look.key);
    });
    return [
      html("h2", {}, this.chart.heading),
      ...this.chart.notes.map(note),
      html("p", {}, ...moves.map(([, name, act]) => button(name, act))),
      hint("Once the picture has the focus: the wheel or + and − zoom, dragging or ← and → move, and 0 shows all."),
      this.picture,
      html("p", { class: "key" }, ...key),
      this.status,
    ];
  }

  /** @type {(factor: number, about?: number) => void} */
  zoom(factor, about = 0.5) {
    const length = this.to - this.from;
    this.show(this.from + length * about * (1 - factor), length * factor);
  }

  /** @param {number} share */
  pan(share) {
    this.show(this.from + share * (this.to - this.from), this.to - this.from);
  }

  /** @type {(from: number, length: number) => void} */
  show(from, length) {
    const { chart } = this;
    // Below this, floats cannot tell the ticks apart.
    const least = Math.max(1e-8, (Math.abs(chart.origin) + chart.to) * 1e-12);
    const kept = Math.min(Math.max(length, least), chart.to - chart.from);
    this.from = Math.max(chart.from, Math.min(from, chart.to - kept));
    this.to = this.from + kept;
    this.draw();
  }

  /** Marks a stretch, and comes so near that some dozens of marks are in sight. @param {Span} time */
  choose(time) {
    const { from, to, tracks } = this.chart;
    const most = Math.max(1, ...tracks.map((track) => track.count));
    const length = Math.max(3 * (time[1] - time[0]), (to - from) * Math.min(1, 12 / most));
    this.chosen = time;
    this.show((time[0] + time[1] - length) / 2, length);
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
    const fits = (step) => step * scale >= (this.timeText(this.to, step).length + 4) * CHARACTER;
    const step = steps.find(fits) ?? steps[steps.length - 1];
    const first = Math.ceil((origin + this.from) / step - 1e-9);
    const count = Math.floor((origin + this.to) / step + 1e-9) - first + 1;
    const times = Array.from({ length: count }, (_, place) => (first + place) * step - origin);
    return { step, ticks: times.map((time) => ({ x: this.x(time), text: this.timeText(time, step) })) };
  }

  draw() {
    const { tracks } = this.chart;
    const width = this.picture.getBoundingClientRect().width;
    const most = Math.floor(width / 5 / CHARACTER);
    /** @param {string} name */
    const cut = (name) => (name.length > most ? `${name.slice(0, most - 1)}…` : name);
    /** @param {string[]} names */
    const widest = (names) => CHARACTER * Math.max(0, ...names.map((name) => cut(name).length));
    this.left = 1.2 * widest(tracks.map((it) => it.lane)) + widest(tracks.map((it) => it.name)) + 30;
    this.plot = Math.max(50, width - this.left - RIGHT);
    const rows = svg("g");
    let [y, isSummarised] = [ROW - PADDING, false];
    for (const [place, track] of tracks.entries()) {
      if (track.lane !== tracks[place - 1]?.lane) {
        rows.append(svg("path", { d: `M0 ${y + PADDING}H${width - RIGHT}`, stroke: "#aaa" }));
        y += 2 * PADDING;
        rows.append(label(0, y + ROW / 2, cut(track.lane), { "font-weight": "bold" }));
      }
      rows.append(label(this.left - 10, y + ROW / 2, cut(track.name), { "text-anchor": "end" }));
      isSummarised = this.drawTrack(rows, track, y + ROW / 2) || isSummarised;
      y += ROW;
    }
    y += PADDING;
    const { step, ticks } = this.ticks();
    const back = svg("g", { "text-anchor": "middle" });
    if (this.chosen && this.chosen[1] >= this.from && this.chosen[0] <= this.to) {
      const [from, to] = this.chosen.map((time) => this.x(time));
      const frame = { x: from - 2, y: ROW, width: to - from + 4, height: y - ROW };
      back.append(svg("rect", { ...frame, fill: "#f2f2f2", stroke: "#555", "stroke-dasharray": 3 }));
    }
    for (const { x, text } of ticks) {
      back.append(svg("path", { d: `M${x} ${ROW}V${y}`, stroke: "#e4e4e4" }));
      back.append(label(x, ROW / 2, text, {}), label(x, y + ROW / 2, text, {}));
    }
    this.picture.setAttribute("height", String(y + ROW));
    // On paper it is scaled to the page's width.
    this.picture.setAttribute("viewBox", `0 0 ${width} ${y + ROW}`);
    this.picture.replaceChildren(back, rows);
    const [from, to] = [this.from, this.to].map((time) => this.timeText(time, step));
    const coarse = " The report holds no finer detail: --from and --to make one of a shorter stretch.";
    this.status.textContent = `From ${from} to ${to}.${isSummarised ? coarse : ""}`;
  }

  /**
   * Returns whether there is room for more detail than the report holds.
   * @type {(rows: SVGElement, track: Track, y: number) => boolean}
   */
  drawTrack(rows, { levels, count }, y) {
    const grain = (6 * (this.to - this.from)) / this.plot;
    const fine = levels.find((level) => level.grain <= grain);
    const { marks: all } = fine ?? levels[levels.length - 1];
    // The window's edges are sums of floats, and can miss a time at the very edge by a rounding.
    const [first, last] = [this.from, this.to].map((edge, side) => edge + (side - 0.5) * this.to * 2e-15);
    const marks = all.filter(([from, to]) => to >= first && from <= last);
    let reached = 0;
    for (const [place, [start, end, style, text, detail]] of marks.entries()) {
      const [look, from, to] = [this.chart.looks[style], this.x(start), this.x(end)];
      rows.append(shape(look, [from, to], [start >= first, end <= last], y, `${detail} ${text}`));
      const next = place + 1 < marks.length ? this.x(marks[place + 1][0]) : this.left + this.plot + RIGHT;
      const needed = text === "" || reached > to ? Infinity : text.length * CHARACTER + 4;
      if (look.ink !== "" && needed <= to - from) {
        rows.append(label((from + to) / 2, y, text, { "text-anchor": "middle", fill: look.ink }));
      } else if (needed + 8 <= next - to) {
        rows.append(label(to + 7, y, text, { fill: "#444" }));
      }
      reached = Math.max(reached, to);
    }
    return !fine && all.length < count;
  }
}

const timeline = data.chart && new Timeline(data.chart);

// The findings' tables, which are in the page already

/** @type {(listing: Element, entries: Placed[]) => void} */
function addButtons(listing, entries) {
  const behind = html("div", { "aria-live": "polite" });
  listing.after(behind);
  const rows = listing.querySelectorAll("tbody tr");
  for (const [place, entry] of entries.entries()) {
    const { time } = entry;
    if (!time || !timeline) continue;
    const show = button("Show", () => {
      behind.replaceChildren(...logLines(entry));
      timeline.choose(time);
      timeline.picture.scrollIntoView({ block: "nearest" });
    });
    rows[place].append(html("td", { class: "short control" }, show));
  }
  const later = listing.querySelector(".later");
  const next = later?.querySelector("tr");
  if (!later || !next) return;
  const rest = button(`List the next ${later.children.length}`, () => {
    later.classList.remove("later");
    rest.remove();
    next.tabIndex = -1;
    next.focus();
  });
  listing.append(rest);
}

/** @type {(section: Element, finding: Finding) => void} */
function complete(section, { tables, witness: place }) {
  section.querySelectorAll(".entries").forEach((listing, index) => addButtons(listing, tables[index]));
  if (place !== undefined) {
    section.append(html("details", {}, html("summary", {}, "Times at which it goes wrong"), ...witness(place)));
  }
}

// The tree

/** @param {Tree} tree */
function branches({ notes, runs, noWitness }) {
  const chosen = html("div", { id: "branch", "aria-live": "polite" });
  const root = html("div", { id: "tree" });

  /** @type {(run: Run, conditions: string[]) => void} */
  function tell(run, conditions) {
    const steps = run.steps.length > 0 ? [table(["time", "cause", "states", "outputs"], run.steps)] : [];
    const list = html("ol", { class: "conditions" }, ...conditions.map((it) => html("li", {}, it)));
    chosen.replaceChildren(
      ...(conditions.length > 0 ? [html("h3", {}, "This branch is taken if"), list] : []),
      html("h3", {}, "Steps"),
      ...steps,
      ...(run.end ? [html("p", {}, run.end === "end" ? "Nothing more happens." : run.end)] : []),
      ...logLines(run),
      ...(run.witness === undefined ? [note(noWitness)] : witness(run.witness)),
    );
  }

  /** @type {(run: Run, name: string, conditions: string[]) => HTMLElement} */
  function branch(run, name, conditions) {
    const below = html("ul", { hidden: "" });
    /** @param {boolean} isOpen */
    const unfold = (isOpen) => {
      if (run.next.length === 0 && !run.folded) return;
      if (!below.hasChildNodes()) {
        for (const { condition, run: place } of run.next) {
          const next = runs[place];
          const first = next.steps[0]?.slice(0, 3).join("  ") ?? "no more steps";
          const way = condition === "" ? `what comes next is ${first}` : condition;
          below.append(branch(next, condition === "" ? first : `if ${condition}`, [...conditions, way]));
        }
        if (run.folded) below.append(html("li", { class: "note" }, `… ${run.folded}, not in this report`));
      }
      below.hidden = !isOpen;
      handle.setAttribute("aria-expanded", String(isOpen));
    };
    const handle = button(run.bad ? `${name} ✗ ${run.end}` : name, () => {
      unfold(below.hidden === true || !handle.hasAttribute("aria-current"));
      root.querySelector("[aria-current]")?.removeAttribute("aria-current");
      handle.setAttribute("aria-current", "true");
      tell(run, conditions);
      if (run.time) timeline?.choose(run.time);
    });
    // A branch is content, so it is printed.
    handle.className = run.marked ? "marked" : "";
    if (run.next.length > 0 || run.folded) handle.setAttribute("aria-expanded", "false");
    if (run === runs[0] || (run.marked && conditions.length < 12)) unfold(true);
    handle.addEventListener("keydown", (event) => {
      const handles = [...root.querySelectorAll("button")].filter((it) => it.offsetParent !== null);
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (step) handles[handles.indexOf(/** @type {HTMLButtonElement} */ (handle)) + step]?.focus();
      else if (event.key === "ArrowRight" || event.key === "ArrowLeft") unfold(event.key === "ArrowRight");
      else return;
      event.preventDefault();
    });
    return html("li", {}, handle, below);
  }

  root.append(html("ul", {}, branch(runs[0], "from the start", [])));
  tell(runs[0], []);
  const help = "Choose a branch with a click or Enter. The arrow keys move, fold and unfold.";
  return [html("h2", {}, "Tree"), ...notes.map(note), hint(help), html("div", { class: "columns" }, root, chosen)];
}

document.querySelectorAll("section").forEach((section, place) => complete(section, data.findings[place]));
document.getElementById("pictures")?.append(...(timeline?.section() ?? []), ...(data.tree ? branches(data.tree) : []));
timeline?.draw();

// The report's data, as `mod.rs` and its neighbours write it.

/**
 * @typedef {[from: number, to: number]} Span Seconds since the model's start.
 * @typedef {{time?: Span, lane?: string, lines: string[][], lineTimes: Span[], moreLines: number}} Placed
 * @typedef {{tables: Placed[][], witness?: number, keys?: Keys}} Finding
 * @typedef {[from: number, to: number, look: number, label: string, detail: string]} Mark
 * @typedef {{lane: string, name: string, count: number, levels: {grain: number, marks: Mark[]}[]}} Track
 * @typedef {{key: string, height: number, fill: string, stroke: string, cap: string, ink: string}} Look
 * @typedef {{heading: string, notes: string[], origin: number, day: number | null, timesOfDay: boolean,
 *   from: number, to: number, steps: number[], tracks: Track[], looks: Record<number, Look>}} Chart
 * @typedef {Placed & {steps: string[][], marked: boolean, end?: string, bad?: boolean, folded?: string,
 *   witness?: number, next: {condition: string, run: number}[]}} Run
 * @typedef {{notes: string[], runs: Run[], nothingMore: string, noWitness: string}} Tree
 * @typedef {{findings: Finding[], chart?: Chart, tree?: Tree, inputs: string,
 *   witnesses: {inputs: Record<number, string>, rest: string}[], replay: string, readsInput: boolean}} Data
 * @typedef {[name: string, kind: number, least?: number, greatest?: number]} KeyRow
 * @typedef {{row: number, chart: Chart, worst?: Placed}} KeyView
 * @typedef {{noun: string, total: number, prefix: string, kinds: {verdict: string, isWait: boolean}[],
 *   rows: KeyRow[], details: string[], views: KeyView[]}} Keys
 */

/** @type {Data} */
export const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

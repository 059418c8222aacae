// The tree of trajectories, and what is said of the branch that the reader chooses.

import { button, hint, html, logLines, note, table } from "./elements.js";
import { witness } from "./witness.js";

/** @import { Run, Tree } from "./data.js" */
/** @import { Timeline } from "./timeline.js" */

/** @param {Tree} tree @param {Timeline} [timeline] */
export function branches({ notes, runs, nothingMore, noWitness }, timeline) {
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
      ...(run.end ? [html("p", {}, run.end === "end" ? nothingMore : run.end)] : []),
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
      if (run.time) timeline?.choose(run);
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

// Adds to the page all that needs a script: buttons, witnesses, the keys, the timeline and the tree.

import { data } from "./data.js";
import { button, copier, html } from "./elements.js";
import { KeyTable } from "./keys.js";
import { Timeline } from "./timeline.js";
import { branches } from "./tree.js";
import { witness } from "./witness.js";

/** @import { Finding, Placed } from "./data.js" */

const timeline = data.chart && new Timeline(data.chart);

/** Completes a table that is in the page already. @type {(listing: Element, entries: Placed[]) => void} */
function addButtons(listing, entries) {
  const rows = listing.querySelectorAll("tbody tr");
  for (const [place, entry] of entries.entries()) {
    if (!timeline || (!entry.time && entry.lane === undefined)) continue;
    const show = button("Show", () => timeline.visit(entry, show));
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
function complete(section, { tables, keys, witness: place }) {
  section.querySelectorAll(".entries").forEach((listing, index) => {
    if (!keys || index > 0) return addButtons(listing, tables[index]);
    listing.replaceChildren(...new KeyTable(keys, [...section.querySelectorAll("template")]).elements());
  });
  if (place !== undefined) {
    const details = html("details", {}, html("summary", {}, "Times at which it goes wrong"), ...witness(place));
    (section.querySelector(".story") ?? section).append(details);
  }
}

document.querySelectorAll("section").forEach((section, place) => complete(section, data.findings[place]));
document.getElementById("pictures")?.append(...(timeline?.section() ?? []), ...(data.tree ? branches(data.tree, timeline) : []));
timeline?.draw();
const madeBy = document.getElementById("command");
madeBy?.after(copier("command", madeBy));

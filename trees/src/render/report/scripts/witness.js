// A witness, and the command that replays it.

import { data } from "./data.js";
import { button, copier, html, note } from "./elements.js";

/** A longer witness is offered as a file, not as part of a command. */
const LONGEST_WITNESS = 2000;

/** @param {number} place */
function witnessText(place) {
  const { inputs, rest } = data.witnesses[place];
  const first = data.inputs === "" ? [] : data.inputs.split(" ");
  return rest.replace("[]", `[${first.map((time, row) => inputs[row] ?? time).join(", ")}]`);
}

/** @param {number} place */
export function witness(place) {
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
  const times = html("pre", { class: "witness" }, isLong ? `${text.slice(0, LONGEST_WITNESS)} …` : text);
  const replay = html("pre", { class: "replay" }, command);
  return [
    html("h3", {}, "Witness"),
    note("One choice of true times, in seconds, that leads here."),
    times,
    ...(isLong ? [] : [copier("witness", times)]),
    save,
    html("h3", {}, "To replay it"),
    replay,
    copier("command", replay),
  ];
}

// Takes a pasted `media-ctl -p`. The daemon checks it, and its boards then show like devices.

import { readBoard } from "./board.js";
import { call } from "./connection.js";
import { h } from "./dom.js";
import { fileField, textOf } from "./files.js";
import { showDevice } from "./live.js";
import { state, update } from "./store.js";

export function dumpPrompt() {
  const { text, error, busy } = state.pasting;
  const revise = (changes) => update({ pasting: { ...state.pasting, error: null, ...changes } });
  const onsubmit = (event) => {
    event.preventDefault();
    revise({ busy: true });
    open(text);
  };
  const area = {
    id: "dump",
    value: text,
    required: true,
    spellcheck: "false",
    wrap: "off",
    oninput: ({ target }) => revise({ text: target.value }),
  };
  const take = async (file) => revise({ text: textOf(new Uint8Array(await file.arrayBuffer())) });
  return h(
    "form",
    { key: "dump", class: "token dump", onsubmit },
    h("h2", {}, "See and check another board"),
    h(
      "p",
      { class: "hint" },
      "It is sent to this daemon, which keeps nothing and changes nothing.",
    ),
    h(
      "label",
      { class: "field" },
      h("span", {}, "What media-ctl -p printed, as it is or quoted in a mail"),
      h("textarea", area),
    ),
    fileField("Or from a file", take),
    error && h("p", { class: "outcome error", role: "alert" }, error),
    h(
      "div",
      { class: "buttons" },
      h("button", { class: "primary", disabled: Boolean(busy) }, "Show and check"),
      h("button", { type: "button", onclick: () => update({ pasting: null }) }, "Cancel"),
    ),
  );
}

export function askForDump() {
  update({ pasting: { text: "" } });
  queueMicrotask(() => document.getElementById("dump")?.focus());
}

async function open(text) {
  // A message over the limit would cost us the connection.
  const most = state.server.limits.message_bytes - 100;
  const fits = new Blob([JSON.stringify(text)]).size <= most;
  const tooLong = { error: { message: `The daemon takes at most ${most} bytes.` } };
  const { result, error } = fits ? await call("dump.check", { text }) : tooLong;
  if (!state.pasting) return;
  if (error) return update({ pasting: { text, error: error.message } });
  const ids = result.devices.map(({ state: found, findings, changes }) => {
    const id = `pasted ${state.dumps.size + 1}`;
    const problems = findings.problems.map((one, index) => ({ ...one, changes: changes[index] }));
    const check = { result: { ...findings, problems, fix: null } };
    const board = readBoard({ ...found, device: { ...found.device, id } }, check);
    state.dumps.set(id, { ...board, warnings: result.warnings });
    return id;
  });
  update({ pasting: null, tab: "check" });
  showDevice(ids[0]);
}

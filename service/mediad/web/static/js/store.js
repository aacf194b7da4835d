// Everything that the page shows. Views read `state`; `update` changes it and has them redrawn.

export const state = {
  /** connecting, live, lost, locked (a token is needed) or refused (a foreign origin). */
  connection: "connecting",
  server: null,
  devices: [],
  deviceId: null,
  board: null,
  /** Why the device could not be read. */
  failure: null,
  lastEvent: null,

  activeOnly: false,
  tab: "check",
  /** The keys of the inspected item of the graph, and of the one that the Tab key stops at. */
  selected: null,
  cursor: null,

  /** What was typed and not yet sent, and what came of the last sending, by form. */
  drafts: new Map(),
  outcomes: new Map(),
  /** The last action's adjustments and errors, by the key of the item where they happened. */
  marks: new Map(),
  lastOutcome: null,
  /** The last connection that the Connect tab made. */
  connected: null,
  /** The check's `findings` with their fixes, and the `check` without them that they go with. */
  fixes: null,
  /** The config that takes back the last fix or connection, and `what` that was. */
  undo: null,
  /** The video node whose picture is on show, as `sink`, with the last probe's reply. */
  picture: null,
  /** Whose capture command is shown, and the last command that was copied. */
  tool: "gstreamer",
  copied: null,
  /** The profile whose deletion waits for a second click. */
  deleting: null,
  /** The dump that is being pasted, and the boards of earlier ones, by the id that we gave each. */
  pasting: null,
  dumps: new Map(),
};

let redraw = null;
let scheduled = false;

export function onUpdate(draw) {
  redraw = draw;
}

export function update(changes = {}) {
  Object.assign(state, changes);
  if (scheduled) return;
  scheduled = true;
  queueMicrotask(() => {
    scheduled = false;
    redraw();
  });
}

export function select(item) {
  // When the user comes back to a form, what it once said may no longer be so.
  for (const [form, { tone }] of state.outcomes) {
    if (tone !== "pending" && item.key !== state.selected) state.outcomes.delete(form);
  }
  update({ selected: item.key, cursor: item.key, tab: "inspect" });
}

export function isPasted() {
  return state.dumps.has(state.deviceId);
}

export function canWrite() {
  return state.connection === "live" && state.server.access === "full" && !isPasted();
}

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
  /** What the Connect tab last `asked` for, and the `plan` that it applied. */
  connected: null,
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
  update({ selected: item.key, cursor: item.key, tab: "inspect" });
}

export function canWrite() {
  return state.connection === "live" && state.server.access === "full";
}

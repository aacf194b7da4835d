// Keeps the state in step with the daemon. An event says only that something changed, so the answer
// to each is the same: read the device again.

import { readBoard } from "./board.js";
import { call, connect } from "./connection.js";
import { forgetLookups, renewLookups } from "./lookups.js";
import { paced } from "./pacing.js";
import { renewPicture } from "./picture.js";
import { isPasted, state, update } from "./store.js";

/** The device whose controls are followed, and the promise of that subscription. */
let followed = null;
let abandonRead = null;

/** Resolves once the device has been read, in a read that began after the call. */
export const refresh = paced(read);
const refreshControls = paced(renewLookups);

export function start() {
  connect({ onStatus, onEvent });
  addEventListener("hashchange", startOver);
  // Other programs, such as media-ctl, change devices without any event.
  addEventListener("focus", refresh);
}

export function showDevice(id) {
  location.hash = encodeURIComponent(id);
}

/** Following controls holds nodes open, which pins their drivers, so it lasts only while wanted. */
export function followControls(wanted) {
  const device = wanted && state.connection === "live" && !isPasted() ? state.deviceId : null;
  if (device === (followed?.device ?? null)) return;
  followed?.reply.then(({ result }) => {
    if (result) call("events.unsubscribe", { subscription: result.subscription });
  });
  followed = device && {
    device,
    reply: call("events.subscribe", { device, types: ["control_change"] }),
  };
}

async function onStatus(status) {
  if (status !== "open") return update({ connection: status });
  const [info] = await Promise.all([call("server.info"), call("events.subscribe")]);
  if (info.error) return;
  update({ connection: "live", server: info.result });
  refresh();
}

function onEvent(event) {
  const elsewhere = event.device && event.device !== state.deviceId;
  // Auto-exposure changes controls with each frame, which is no reason to read everything.
  if (event.type === "control_change") return refreshControls();
  update({ lastEvent: { ...event, time: new Date() } });
  if (event.type.startsWith("device_")) startOver();
  else if (!elsewhere) refresh();
  else if (event.profile) renewLookups();
  // No application can be waiting for a simulated camera, so its picture may follow all changes.
  if (state.server?.simulated && !elsewhere) renewPicture();
}

/** Read again without waiting for the read in progress, whose driver may be stuck. */
function startOver() {
  abandonRead?.([]);
  refresh();
}

async function read() {
  const { result } = await call("device.list");
  if (!result) return;
  const { devices, problems } = result;
  const device = deviceInAddress() || state.deviceId || devices[0]?.id || null;
  if (device !== state.deviceId) leaveDevice(device);
  update({ devices });
  if (isPasted()) return update({ board: state.dumps.get(device) });
  if (!devices.some(({ id }) => id === device)) {
    const absent = device ? `${device} is not present.` : "There are no media devices.";
    return update({ board: null, failure: [absent, ...problems].join("\n") });
  }
  const [found, check] = await new Promise((resolve) => {
    abandonRead = resolve;
    // Fixes take tries, which some drivers take for real. They wait until the user wants one.
    const diagnosis = { device, fixes: false };
    const calls = [call("device.state", { device }), call("pipeline.check", diagnosis)];
    Promise.all([...calls, renewLookups()]).then(resolve);
  });
  if (found?.error) update({ failure: found.error.message });
  else if (found) update({ board: readBoard(found.result, check), failure: null });
}

function deviceInAddress() {
  const id = new URLSearchParams(`id=${location.hash.slice(1)}`).get("id");
  return id.startsWith("pasted ") && !state.dumps.has(id) ? null : id; // They end with the page.
}

function leaveDevice(deviceId) {
  for (const byKey of [state.drafts, state.outcomes, state.marks]) byKey.clear();
  update({ selected: null, cursor: null, lastOutcome: null, connected: null });
  update({ picture: null, undo: null });
  update({ deviceId, board: null, failure: null });
  forgetLookups();
}

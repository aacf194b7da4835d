// Keeps the state in step with the daemon. An event says only that something changed, so the answer
// to each is the same: read the device again.

import { readBoard } from "./board.js";
import { call, connect } from "./connection.js";
import { forgetLookups, renewLookups } from "./lookups.js";
import { state, update } from "./store.js";

// However many events come, the device's worker is left this long to others between two reads.
const PAUSE_MS = 150;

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
  const device = wanted && state.connection === "live" ? state.deviceId : null;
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
}

/** Read again without waiting for the read in progress, whose driver may be stuck. */
function startOver() {
  abandonRead?.([]);
  refresh();
}

/** Make a function that runs `work`, one run at a time. Calls that wait share the next run. */
function paced(work) {
  const pause = () => new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  let previous = Promise.resolve();
  let next = null;
  return () => {
    if (!next) {
      next = previous.then(() => {
        next = null;
        return work();
      });
      previous = next.then(pause, pause);
    }
    return next;
  };
}

async function read() {
  const { result } = await call("device.list");
  if (!result) return;
  const { devices, problems } = result;
  const device = deviceInAddress() || state.deviceId || devices[0]?.id || null;
  if (device !== state.deviceId) leaveDevice(device);
  update({ devices });
  if (!devices.some(({ id }) => id === device)) {
    const absent = device ? `${device} is not present.` : "There are no media devices.";
    return update({ board: null, failure: [absent, ...problems].join("\n") });
  }
  const [found, check] = await new Promise((resolve) => {
    abandonRead = resolve;
    const calls = ["device.state", "pipeline.check"].map((method) => call(method, { device }));
    Promise.all([...calls, renewLookups()]).then(resolve);
  });
  if (found?.error) update({ failure: found.error.message });
  else if (found) update({ board: readBoard(found.result, check), failure: null });
}

function deviceInAddress() {
  return new URLSearchParams(`id=${location.hash.slice(1)}`).get("id");
}

function leaveDevice(deviceId) {
  for (const byKey of [state.drafts, state.outcomes, state.marks]) byKey.clear();
  update({ selected: null, cursor: null, lastOutcome: null, connected: null });
  update({ deviceId, board: null, failure: null });
  forgetLookups();
}

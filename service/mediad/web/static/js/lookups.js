// What panels ask the daemon as they are drawn: the codes, sizes and controls on offer.

import { call } from "./connection.js";
import { state, update } from "./store.js";

const entries = new Map();

/** Return the last `{result}` or `{error}` of a call, or `{}`, and redraw when a newer one comes. */
export function lookup(method, params) {
  const request = { device: state.deviceId, ...params };
  const key = JSON.stringify([method, request]);
  if (!entries.has(key)) entries.set(key, { reply: {}, fresh: false });
  const entry = entries.get(key);
  if (!entry.fresh && state.connection === "live") {
    entry.fresh = true;
    call(method, request).then((reply) => {
      // What is on show stays there through an outage.
      if (reply.result || reply.error.code) entry.reply = reply;
      update();
    });
  }
  return entry.reply;
}

/** Have everything asked again, and forget what nobody asked for since the last time. */
export function expireLookups() {
  for (const [key, entry] of entries) {
    if (entry.fresh) entry.fresh = false;
    else entries.delete(key);
  }
}

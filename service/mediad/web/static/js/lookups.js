// What panels ask the daemon as they are drawn: the codes, sizes and controls on offer.

import { call } from "./connection.js";
import { isPasted, state, update } from "./store.js";

let entries = new Map();
let inUse = new Map();

/** Return the last `{result}` or `{error}` of a call, or `{}`, and redraw when a newer one comes. */
export function lookup(method, params) {
  const request = { device: state.deviceId, ...params };
  if (request.device && isPasted()) return {};
  const key = JSON.stringify([method, request]);
  if (!entries.has(key)) {
    entries.set(key, { method, request, reply: {} });
    ask(entries.get(key));
  }
  inUse.set(key, entries.get(key));
  return entries.get(key).reply;
}

/** To be called after each redraw, to forget what it did not ask for. */
export function dropUnusedLookups() {
  [entries, inUse] = [inUse, new Map()];
}

export function forgetLookups() {
  entries.clear();
}

/** Ask again for all that is on show. */
export function renewLookups() {
  return Promise.all([...entries.values()].map(ask));
}

async function ask(entry) {
  const reply = await call(entry.method, entry.request);
  // An error with no code is an outage, through which what is on show stays there.
  if (reply.result || reply.error.code) entry.reply = reply;
  update();
}

// Changing the device, and saying what came of it where it happened.
//
// An outcome is `{tone, text, fields, marks}`. It is shown under the form that caused it, with
// `fields` picked out. Each mark, `{item, text}`, is a flag on the graph. With `changed: false`, it
// has left the device as it was.

import { itemAt } from "./board.js";
import { call } from "./connection.js";
import { refresh } from "./live.js";
import { renewPicture } from "./picture.js";
import { state, update } from "./store.js";
import { count, plain, spaced } from "./words.js";

/** Call a method on the device that is on show. */
export function callDevice(method, params) {
  return call(method, { device: state.deviceId, ...params });
}

/** Run `work`, which resolves to an outcome, on behalf of the form `key`. */
export async function perform(key, work) {
  const { deviceId } = state;
  const sent = state.drafts.get(key);
  const before = state.outcomes.get(key);
  // A double click asks once, but a slider that has moved on asks again.
  if (before?.tone === "pending" && before.sent === sent) return;
  state.outcomes.set(key, { tone: "pending", text: "Working…", sent });
  update();
  const outcome = await work();
  await refresh();
  if (state.deviceId !== deviceId) return;
  if (outcome.tone !== "error" && outcome.changed !== false) renewPicture();
  // What was refused stays to be corrected, and so does what was typed in the meantime.
  if (outcome.tone !== "error" && state.drafts.get(key) === sent) state.drafts.delete(key);
  state.outcomes.set(key, outcome);
  const placed = (outcome.marks ?? []).filter(({ item }) => item);
  const marks = placed.map(({ item, text }) => [item.key, { tone: outcome.tone, text }]);
  update({ marks: new Map(marks), lastOutcome: outcome });
}

/**
 * Call a setter on `item`. `params[name]` is what is asked, and `result[name]` what was chosen.
 * `said` may put the result in words.
 */
export async function setValue(item, method, name, params, said = () => null) {
  const { result, error } = await callDevice(method, { ...item.address, ...params });
  if (error) return failure(error, item);
  if (result.adjusted.length === 0) return { tone: "ok", text: said(result) ?? "Set." };
  return {
    tone: "warning",
    text: `The driver chose ${choices(result.adjusted, params[name], result[name])}.`,
    fields: result.adjusted,
    marks: [{ item, text: `${result.adjusted.join(", ")} adjusted` }],
  };
}

/** Apply a config as one transaction. */
export async function applyConfig(config) {
  const { board } = state;
  const { result, error } = await callDevice("pipeline.apply", { config });
  if (!error) return appliedOutcome(board, config, result);
  return failure(error, itemOfStep(board, config, error.data.step) ?? itemAt(board, error.data));
}

/** The outcome of a transaction that has applied `config`. */
export function appliedOutcome(board, config, result) {
  const written = result.steps.filter(({ outcome }) => outcome === "written");
  const done = result.changed
    ? `Changed ${count(written.length, "setting")}.`
    : "Already in place.";
  const adjusted = result.steps.filter((step) => step.adjusted.length > 0);
  const notes = adjusted.map(
    (step) =>
      `${step.target}: the driver chose ${choices(step.adjusted, step.wanted, step.value)}.`,
  );
  return {
    tone: adjusted.length > 0 ? "warning" : "ok",
    text: [done, ...notes].join("\n"),
    changed: result.changed,
    marks: adjusted.map((s) => ({
      item: itemOfStep(board, config, s.step),
      text: `${s.adjusted.join(", ")} adjusted`,
    })),
  };
}

/** The outcome of a call that failed. */
export function failure({ message, data }, item) {
  return {
    tone: "error",
    text: message,
    fields: data.errors?.map(({ path }) => path.split(".").at(-1)),
    marks: [{ item, text: spaced(data.kind ?? "no answer") }],
  };
}

function itemOfStep(board, config, step) {
  const [, section, index] = /^(\w+)\[(\d+)]/.exec(step) ?? [];
  return section && itemAt(board, config[section][index]);
}

function choices(fields, asked, chosen) {
  const part = (value, field) => (Object.hasOwn(Object(value), field) ? value[field] : undefined);
  const described = fields.map((field) => {
    const [wanted, got] = [part(asked, field), part(chosen, field) ?? chosen];
    return `${field} ${plain(got)}${wanted === undefined ? "" : ` (not ${plain(wanted)})`}`;
  });
  return described.join(", ");
}

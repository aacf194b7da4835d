// The check's fixes. Working them out tries things on the drivers, so it waits for the user.

import { callDevice, failure } from "./actions.js";
import { isPasted, state, update } from "./store.js";
import { applyUndoably } from "./undo.js";

const MENDED_WARNINGS = ["timings_mismatch", "stale_bayer_order"];
const NO_FIX = { tone: "error", text: "No fix was found. Connect a source to a node instead." };

/** Return a problem's fix, if it came with one or the fixes have been asked for. */
export function knownFix(problem) {
  const findings = presentFindings();
  return problem.fix ?? (findings && fixIn(findings, problem));
}

export function mayHaveFix(problem) {
  if (isPasted() || presentFindings() || problem.fix) return Boolean(knownFix(problem));
  return problem.isAll || problem.severity === "error" || MENDED_WARNINGS.includes(problem.kind);
}

/** Ask for the fixes, to show what they would change. A failure is shown under the form `key`. */
export async function findFixes(key) {
  const check = identity();
  const { result, error } = await callDevice("pipeline.check");
  state.outcomes.delete(key);
  if (!result?.fix) state.outcomes.set(key, error ? failure(error) : NO_FIX);
  update({ fixes: result?.fix ? { check, findings: result } : null });
}

/** Apply a problem's fix, as it is for the device's present state. */
export async function applyFix(problem, what) {
  if (problem.fix) return applyUndoably(problem.fix, what);
  const device = state.deviceId;
  const { result, error } = await callDevice("pipeline.check");
  if (error) return failure(error);
  const fix = state.deviceId === device && fixIn(result, problem);
  return fix ? applyUndoably(fix, what) : NO_FIX;
}

/** Fixes stay on show for as long as the check finds the same. */
function presentFindings() {
  return state.fixes?.check === identity() ? state.fixes.findings : null;
}

function identity() {
  return JSON.stringify([state.deviceId, state.board?.check.result]);
}

function fixIn(findings, problem) {
  if (problem.isAll) return findings.fix;
  return findings.problems.find((other) => place(other) === place(problem))?.fix;
}

function place({ kind, source, sink }) {
  return [kind, ...[source, sink].map((end) => [end?.entity_id, end?.pad, end?.stream])].join(" ");
}

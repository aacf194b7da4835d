// Taking back the last fix or connection.

import { applyConfig, callDevice, perform } from "./actions.js";
import { h } from "./dom.js";
import { setback } from "./panels/parts.js";
import { canWrite, state, update } from "./store.js";

const KEY = "undo";

/** Apply a config, and offer to undo `what` it is. */
export function applyUndoably(config, what) {
  return undoably(what, () => applyConfig(config));
}

/** Make a `change`, which resolves to an outcome, and offer to undo `what` it is. */
export async function undoably(what, change) {
  const device = state.deviceId;
  const before = await callDevice("pipeline.snapshot");
  const applied = await change();
  if (before.error || !applied.changed) return applied;
  const { config: whole } = before.result;
  const { result } = await callDevice("pipeline.diff", { config: whole });
  if (result && state.deviceId === device) {
    state.outcomes.delete(KEY);
    update({ undo: { what, config: changedPart(whole, result.differences) } });
  }
  return applied;
}

export function undoBar() {
  const { undo } = state;
  const onclick = () => perform(KEY, () => takeBack(undo));
  const dismiss = { "aria-label": "Keep it", onclick: () => update({ undo: null }) };
  return (
    undo &&
    h(
      "div",
      { key: KEY, class: "undo" },
      h("span", {}, undo.what),
      h("button", { disabled: !canWrite(), onclick }, "Undo"),
      h("button", { class: "quiet", ...dismiss }, "×"),
      setback(KEY),
    )
  );
}

async function takeBack({ config }) {
  const applied = await applyConfig(config);
  if (applied.tone !== "error") update({ undo: null });
  return applied;
}

/**
 * Keep of a snapshot what has changed, so that an undo spares what is done elsewhere in the
 * meantime. Setting one thing resets others of its entity, so those are kept too.
 */
function changedPart(snapshot, differences) {
  const steps = new Set(differences.map(({ step }) => /^\w+\[\d+]/.exec(step)[0]));
  const sections = Object.entries(snapshot).filter(([, settings]) => Array.isArray(settings));
  const changed = sections.flatMap(([name, settings]) =>
    settings.filter((_, index) => steps.has(`${name}[${index}]`)),
  );
  const entities = new Set(changed.flatMap(({ entity }) => entity ?? []));
  const kept = sections.map(([name, settings]) => [
    name,
    settings.filter(
      (one) => changed.includes(one) || (name !== "controls" && entities.has(one.entity)),
    ),
  ]);
  return { ...snapshot, ...Object.fromEntries(kept) };
}

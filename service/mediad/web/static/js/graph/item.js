// What entities, pads and links have in common on the canvas.

import { classes, h } from "../dom.js";
import { select, state } from "../store.js";
import { spaced } from "../words.js";

/** The props that make an element stand for `item`: its state, its name, and its selection. */
export function itemProps(item, description, ...names) {
  const selected = state.selected === item.key;
  const faults = item.problems.map(({ severity, kind }) => `${severity}: ${spaced(kind)}`);
  return {
    key: item.key,
    class: classes(...names, item.problems[0]?.severity, selected && "selected"),
    "data-item": item.key,
    "aria-label": [item.label, description, ...faults].filter(Boolean).join(", "),
    "aria-current": selected,
    tabindex: state.cursor === item.key ? 0 : -1,
    onclick: () => select(item),
  };
}

/** A flag that says what the last action ran into at `item`, if anything. */
export function mark(item, box) {
  const found = state.marks.get(item.key);
  return (
    found && h("span", { key: `mark ${item.key}`, class: `mark ${found.tone}`, box }, found.text)
  );
}

export function elementOf(key) {
  return document.querySelector(`[data-item="${key}"]`);
}

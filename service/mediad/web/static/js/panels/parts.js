// The pieces that panels are made of.

import { h } from "../dom.js";
import { elementOf } from "../graph/item.js";
import { reveal } from "../graph/viewport.js";
import { select, state } from "../store.js";

export function heading(kind, ...title) {
  return h("div", { class: "heading" }, h("small", {}, kind), h("h2", {}, title));
}

export function section(title, ...content) {
  return h("section", { key: title }, h("h3", {}, title), content);
}

export function hint(text) {
  return h("p", { class: "hint" }, text);
}

/** A table of names and values. Those without a value are left out. */
export function facts(values) {
  const given = Object.entries(values).filter(([, value]) => value || value === 0);
  return h(
    "dl",
    {},
    given.map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
  );
}

/** A button that inspects another item. */
export function reference(item, text = item.label) {
  const onclick = () => {
    select(item);
    if (elementOf(item.key)) reveal(elementOf(item.key));
  };
  return h("button", { type: "button", class: "reference", onclick }, text);
}

/** What came of the last use of the form `key`. */
export function outcome(key) {
  const found = state.outcomes.get(key);
  return found && h("p", { key: `outcome ${key}`, class: `outcome ${found.tone}` }, found.text);
}

/** The same, for where success speaks for itself. */
export function setback(key) {
  return ["warning", "error"].includes(state.outcomes.get(key)?.tone) && outcome(key);
}

// A form shows the device's value in each field until the user edits it. Edits are kept in the
// state, so that live changes reach the other fields and leave these alone.

import { perform } from "../actions.js";
import { classes, h } from "../dom.js";
import { canWrite, state, update } from "../store.js";
import { outcome } from "./parts.js";

const INTEGER = String.raw`\s*(-?\d+|0[xX][\da-fA-F]+)\s*`;

/** Read what an integer field holds, in decimal or hex, without rounding it. */
export function toInteger(text) {
  return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
}

/** Read a whole number. Any other text stays as it is, for the daemon to judge. */
export function toIntegerOrText(text) {
  return new RegExp(`^${INTEGER}$`).test(text) ? toInteger(text) : text;
}

export class Form {
  #parsers = new Map();
  #work = null;

  /** `current` has the device's value of each field. A `locked` form can only be read. */
  constructor(key, current, { locked = false } = {}) {
    this.key = key;
    this.current = current;
    this.locked = locked || !canWrite();
  }

  get edits() {
    return state.drafts.get(this.key) ?? {};
  }

  get isEdited() {
    return state.drafts.has(this.key);
  }

  value(name) {
    return this.edits[name] ?? this.current[name];
  }

  edit(changes) {
    state.drafts.set(this.key, { ...this.edits, ...changes });
    update();
  }

  /** Do the form's work with the edited fields, or do some other `work` in its name. */
  submit(work = this.#work) {
    const parsed = Object.entries(this.edits).map(([name, value]) => {
      const parse = work === this.#work && this.#parsers.get(name);
      return [name, parse ? parse(value) : value];
    });
    perform(this.key, () => work(Object.fromEntries(parsed)));
  }

  /** A text box. `parse` turns its text into the value that is sent. */
  text(name, label, { parse = String, ...props } = {}) {
    this.#parsers.set(name, parse);
    const oninput = ({ target }) => this.edit({ [name]: target.value });
    const input = { value: this.value(name), autocomplete: "off", spellcheck: "false", oninput };
    return this.#field(name, label, h("input", { ...input, ...props }));
  }

  integer(name, label, props) {
    const rules = { parse: toInteger, pattern: INTEGER, required: true, title: "A whole number" };
    return this.text(name, label, { ...rules, ...props });
  }

  /** A list of `[value, text]`, to which the field's present value is added if it is not there. */
  choice(name, label, options, chosen = (value) => this.edit({ [name]: value })) {
    const present = this.value(name);
    const all = options.some(([value]) => value === present) ? options : [[present], ...options];
    const option = ([value, text = value]) => h("option", { selected: value === present }, text);
    const onchange = ({ target }) => chosen(all[target.selectedIndex][0]);
    return this.#field(name, label, h("select", { onchange }, all.map(option)));
  }

  checkbox(name, label, chosen = (value) => this.edit({ [name]: value })) {
    const onchange = ({ target }) => chosen(target.checked);
    const input = h("input", { type: "checkbox", checked: this.value(name), onchange });
    return h("label", { key: name, class: "toggle" }, input, label);
  }

  /** The row of buttons: one that submits, any `others`, and one that drops the edits. */
  buttons(text, ...others) {
    const discard = () => {
      state.drafts.delete(this.key);
      state.outcomes.delete(this.key);
      update();
    };
    return h(
      "div",
      { key: "buttons", class: "buttons" },
      h("button", { class: classes(this.isEdited && "primary") }, text),
      others,
      this.isEdited && h("button", { type: "button", class: "quiet", onclick: discard }, "Discard"),
    );
  }

  /** Describe the form. Submitting it calls `work` with the edited fields, for an outcome. */
  render(work, ...content) {
    this.#work = work;
    const onsubmit = (event) => {
      event.preventDefault();
      this.submit();
    };
    const fields = h("fieldset", { disabled: this.locked }, content);
    return h("form", { key: this.key, tabindex: -1, onsubmit }, fields, outcome(this.key));
  }

  #field(name, label, input) {
    const last = state.outcomes.get(this.key);
    const tone = last?.fields?.includes(name) && last.tone;
    const names = classes("field", name in this.edits && "edited", tone);
    return h("label", { key: name, class: names }, h("span", {}, label), input);
  }
}

/** Fields side by side. */
export function row(...fields) {
  return h("div", { class: "row" }, fields);
}

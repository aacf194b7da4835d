// An entity's controls. A switch, menu or slider is sent when it moves, and text on Enter.

import { setValue } from "../actions.js";
import { isCapture } from "../board.js";
import { h } from "../dom.js";
import { lookup } from "../lookups.js";
import { state } from "../store.js";
import { plain, quantity, realValue } from "../words.js";
import { Form, toInteger, toIntegerOrText } from "./form.js";
import { hint, section } from "./parts.js";
import { pictureButton } from "./picture.js";

const NOTED_FLAGS = { read_only: "read-only", inactive: "inactive", grabbed: "held by the stream" };
const INTEGER_LIST = String.raw`\s*-?\d+(\s*,\s*-?\d+)*\s*`;
const EXAMPLES = { s: "a time like 5ms or 1/60s", x: "a gain like 6dB or 2x" };
const EDITORS = {
  boolean: (form, { label }, send) => form.checkbox("value", label, send),
  button: (form, { label }) => h("div", { class: "buttons" }, h("button", {}, label)),
  menu,
  integer_menu: menu,
  integer: slider,
  integer64: slider,
  bitmask: (form, { label }) => typed(form, form.integer("value", label)),
};

export function controlsSection(entity) {
  const { result, error } = lookup("control.list", entity.address);
  if (error && error.data.kind !== "unsupported") return section("Controls", hint(error.message));
  const controls = result?.controls.filter(({ type }) => type !== "ctrl_class") ?? [];
  const forms = controls.map((control) => controlForm(entity, control));
  // The page follows control changes for as long as an element of this class is on it.
  const list = h("div", { class: "controls" }, forms);
  const show = !state.picture && !isCapture(entity) && pictureButton(entity.primary ?? entity);
  return (
    forms.length > 0 && section("Controls", show && h("div", { class: "buttons" }, show), list)
  );
}

function controlForm(entity, control) {
  const { id, name, flags } = control;
  const locked = flags.includes("read_only") || flags.includes("grabbed");
  const form = new Form(`${entity.key} control ${id}`, { value: shown(control) }, { locked });
  const send = (value) => {
    form.edit({ value });
    form.submit();
  };
  const editor = control.dimensions.length > 0 ? array : (EDITORS[control.type] ?? text);
  const notes = flags.map((flag) => NOTED_FLAGS[flag]).filter(Boolean);
  const said = ({ controls, real = {} }) =>
    real[name] && `Set to ${controls[name]}, which is ${realValue(real[name])}.`;
  return form.render(
    ({ value = control.value }) =>
      setValue(entity, "control.set", "controls", { controls: { [name]: value } }, said),
    editor(form, control, send),
    control.real && hint(meaning(control.real)),
    notes.length > 0 && hint(notes.join(", ")),
  );
}

function meaning(real) {
  const range = `${quantity(real.minimum, real.unit)} to ${quantity(real.maximum, real.unit)}`;
  return real.value === null ? range : `${realValue(real)}, of ${range}`;
}

function shown({ type, value, dimensions }) {
  if (value === null) return "";
  if (dimensions.length > 0) return plain(value);
  return type === "bitmask" ? `0x${value.toString(16)}` : value;
}

function menu(form, { label, menu: items }, send) {
  const options = items.map(({ index, name, value }) => [index, name ?? value]);
  return form.choice("value", label, options, send);
}

function slider(form, { label, minimum, maximum, step, flags, value, real }, send) {
  const title = `${minimum} to ${maximum}${real ? `, or ${EXAMPLES[real.unit]}` : ""}`;
  const rules = { parse: toIntegerOrText, required: true, title };
  const field = typed(form, form.text("value", label, rules));
  const edited = toIntegerOrText(form.value("value"));
  const fits = Number.isSafeInteger(minimum) && Number.isSafeInteger(maximum);
  if (!fits || flags.includes("read_only")) return field;
  const range = h("input", {
    type: "range",
    "aria-label": `${label}, slider`,
    min: minimum,
    max: maximum,
    step,
    value: typeof edited === "string" ? value : edited,
    oninput: ({ target }) => form.edit({ value: target.value }),
    onchange: ({ target }) => send(target.value),
  });
  return [
    field,
    h("div", { class: "range" }, h("span", {}, minimum), range, h("span", {}, maximum)),
  ];
}

function array(form, { label, type, value, dimensions }) {
  const split = (list) => list.split(",").map((element) => element.trim());
  const numbers = {
    parse: (list) => split(list).map(toInteger),
    pattern: INTEGER_LIST,
    required: true,
  };
  const rules = type === "string" ? { parse: split } : typeof value === "string" ? {} : numbers;
  return typed(form, form.text("value", `${label} [${dimensions.join("×")}]`, rules));
}

function text(form, { label }) {
  return typed(form, form.text("value", label));
}

function typed(form, field) {
  const button = form.isEdited && h("button", { class: "primary" }, "Set");
  return h("div", { class: "typed" }, field, button);
}

// What floats over the canvas: the toolbar and the legend.

import { h } from "../dom.js";
import { refresh } from "../live.js";
import { pictureButton } from "../panels/picture.js";
import { select, state, update } from "../store.js";
import { sentence } from "../words.js";
import { elementOf } from "./item.js";
import { ZOOM_STEP } from "./keys.js";
import { strokes } from "./links.js";
import { centre, fit, zoom } from "./viewport.js";

export function toolbar(scene) {
  const tool = (text, name, onclick) =>
    h("button", { "aria-label": name, title: name, onclick }, text);
  const onchange = ({ target }) => update({ activeOnly: target.checked });
  return h(
    "div",
    { key: "toolbar", class: "toolbar" },
    finder(scene),
    h(
      "label",
      { class: "toggle" },
      h("input", { type: "checkbox", checked: state.activeOnly, onchange }),
      "Active paths only",
    ),
    h("span", { class: "spacer" }),
    pictureButton(null, "Picture"),
    h("button", { title: "See what other programs have changed", onclick: refresh }, "Refresh"),
    h(
      "span",
      { class: "joined" },
      tool("−", "Zoom out", () => zoom(1 / ZOOM_STEP)),
      tool("Fit", "Fit to the window", fit),
      tool("+", "Zoom in", () => zoom(ZOOM_STEP)),
    ),
  );
}

export function legend() {
  const sample = (kind) =>
    h(
      "li",
      {},
      h("svg", { class: `link ${kind} active`, "aria-hidden": true }, strokes("M0 5H28", kind)),
      sentence(kind),
    );
  return h("ul", { class: "legend" }, ["enabled", "immutable", "disabled"].map(sample));
}

function finder({ entities }) {
  const onsubmit = (event) => {
    event.preventDefault();
    const input = event.target.elements.find;
    const wanted = input.value.trim().toLowerCase();
    const matches = entities.filter((e) =>
      `${e.name} ${e.node ?? ""}`.toLowerCase().includes(wanted),
    );
    const found = matches.find(({ name }) => name.toLowerCase() === wanted) ?? matches[0];
    input.setCustomValidity(found ? "" : "No entity on show has that in its name or its node.");
    if (!input.reportValidity()) return;
    input.value = "";
    select(found);
    centre(elementOf(found.key));
    elementOf(found.key).focus({ preventScroll: true });
  };
  const input = {
    id: "find",
    list: "entity-names",
    placeholder: "Find an entity",
    "aria-label": "Find an entity",
    autocomplete: "off",
    oninput: ({ target }) => target.setCustomValidity(""),
  };
  const names = entities.map(({ name }) => h("option", {}, name));
  return h("form", { onsubmit }, h("input", input), h("datalist", { id: "entity-names" }, names));
}

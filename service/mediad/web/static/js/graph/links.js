// Links: dashed if disabled, solid if enabled, and a double line if immutable.

import { h } from "../dom.js";
import { state } from "../store.js";
import { linkState } from "../words.js";
import { curve } from "./curves.js";
import { itemProps } from "./item.js";

export function links(scene) {
  // What matters most is drawn last, and so is what a click on a crossing finds.
  const weight = (link) => link.enabled + 2 * isRelated(link) + 4 * (link.problems.length > 0);
  const ordered = scene.links.toSorted((a, b) => weight(a) - weight(b));
  return h(
    "svg",
    { class: "links" },
    ordered.map((link) => draw(link, curve(scene.routes.get(link.key)))),
  );
}

/** The strokes of a link, which the legend shows too. */
export function strokes(d, kind) {
  return [h("path", { class: "line", d }), kind === "immutable" && h("path", { class: "core", d })];
}

function isRelated({ key, source, sink }) {
  return [key, source.key, sink.key, source.entity.key, sink.entity.key].includes(state.selected);
}

function draw(link, d) {
  const kind = linkState(link);
  const names = ["link", kind, link.active && "active", isRelated(link) && "related"];
  return h(
    "g",
    { ...itemProps(link, `${kind} link`, ...names), role: "button" },
    h("path", { class: "halo", d }),
    strokes(d, kind),
  );
}

// An entity's card: its name, its pads with their formats, and the routes between them.

import { classes, h } from "../dom.js";
import { state } from "../store.js";
import { LINE_FIELDS } from "../words.js";
import { curve } from "./curves.js";
import { padRows, subtitle } from "./geometry.js";
import { itemProps, mark } from "./item.js";
import { hangs } from "./layout.js";

export function card(entity, { cards, metrics }) {
  const { pads, ...box } = cards.get(entity.key);
  const names = classes(
    "card",
    entity.interface === "v4l_video" && "video",
    hangs(entity) && "hanging",
    !(entity.primary ?? entity).active && "idle",
    state.selected === entity.key && "selected",
  );
  return h(
    "div",
    { key: entity.key, class: names, box },
    h(
      "button",
      { ...itemProps(entity, subtitle(entity), "title"), box: { height: metrics.title } },
      h("strong", {}, entity.name),
      h("small", {}, subtitle(entity)),
    ),
    routes(entity, pads, metrics),
    entity.pads.map((pad) => padButton(pad, pads[pad.index])),
    mark(entity, { left: 8, top: -12 }),
    entity.pads.map((pad) => {
      const { left, top, height } = pads[pad.index];
      return mark(pad, { left: left + 14, top: top + height - 3 });
    }),
  );
}

function padButton(pad, box) {
  const rows = padRows(pad);
  const description = [`${pad.side} pad`, ...rows.flatMap(({ lines }) => lines)].join(" ");
  const linked = pad.links.some((link) => link.enabled);
  const problems = pad.links.flatMap((link) => link.problems);
  const fault = (stream, fields) =>
    problems.find((p) => p[pad.side].stream === stream && p.fields.some((f) => fields.includes(f)));
  const row = ({ stream, lines }) =>
    h(
      "span",
      { class: "format" },
      lines.map((text, line) =>
        h("span", { class: fault(stream, LINE_FIELDS[line])?.severity }, text),
      ),
    );
  return h(
    "button",
    { ...itemProps(pad, description, "pad", pad.side, linked && "linked"), box },
    h("span", { class: "knob" }, pad.index),
    rows.map(row),
  );
}

function routes(entity, boxes, metrics) {
  const end = (index, stream) => {
    const { left, top, width } = boxes[index];
    const pad = entity.pads[index];
    const row = Math.max(
      0,
      padRows(pad).findIndex((shown) => shown.stream === stream),
    );
    return { x: pad.side === "sink" ? left + width : left, y: top + (row + 0.5) * metrics.row };
  };
  const drawable = entity.state.routes?.filter(
    (r) => entity.pads[r.sink_pad]?.side === "sink" && boxes[r.source_pad],
  );
  const drawn = drawable?.map((route) => {
    const ends = [
      end(route.sink_pad, route.sink_stream),
      end(route.source_pad, route.source_stream),
    ];
    return h(
      "g",
      { class: classes("route", !route.active && "inactive") },
      h("path", { d: curve(ends) }),
      ends.map(({ x, y }) => h("circle", { cx: x, cy: y, r: 2.5 })),
    );
  });
  return drawn && h("svg", { class: "routes", "aria-hidden": true }, drawn);
}

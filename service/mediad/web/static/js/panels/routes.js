// A routing table. The kernel replaces it whole, so it is edited whole and sent once.

import { setValue } from "../actions.js";
import { h } from "../dom.js";
import { Form } from "./form.js";
import { hint, section } from "./parts.js";

const COLUMNS = ["Sink pad", "Stream", "Source pad", "Stream", "Active", ""];

export function routesSection(entity) {
  const { routes: current, read_only: locked } = entity.state;
  const form = new Form(`${entity.key} routes`, { routes: current }, { locked });
  const routes = form.value("routes");
  const added = {
    sink_pad: entity.sinks[0]?.index ?? 0,
    sink_stream: 0,
    source_pad: entity.sources[0]?.index ?? 0,
    source_stream: 0,
    active: true,
  };
  const add = () => form.edit({ routes: [...routes, added] });
  const table = h(
    "table",
    { class: "routing" },
    h(
      "thead",
      {},
      h(
        "tr",
        {},
        COLUMNS.map((title) => h("th", {}, title)),
      ),
    ),
    h(
      "tbody",
      {},
      routes.map((_, index) => routeRow(entity, form, index)),
    ),
  );
  return section(
    "Routes",
    form.render(
      () => setValue(entity, "routing.set", "routes", { routes: routes.map(withNumbers) }),
      table,
      form.isEdited && hint("Setting routes resets this entity's formats and rectangles."),
      form.buttons("Set routes", h("button", { type: "button", onclick: add }, "Add a route")),
    ),
  );
}

function withNumbers(route) {
  const { sink_stream: sink, source_stream: source } = route;
  return { ...route, sink_stream: Number(sink), source_stream: Number(source) };
}

function routeRow(entity, form, index) {
  const routes = form.value("routes");
  const route = routes[index];
  const change = (name, value) =>
    form.edit({ routes: routes.with(index, { ...route, [name]: value }) });
  const named = (what) => ({ "aria-label": `Route ${index + 1}: ${what}` });

  const pad = (side, pads) =>
    h(
      "select",
      {
        ...named(`${side} pad`),
        onchange: ({ target }) => change(`${side}_pad`, Number(target.value)),
      },
      pads.map((one) => h("option", { selected: one.index === route[`${side}_pad`] }, one.index)),
    );
  const stream = (side) =>
    h("input", {
      ...named(`${side} stream`),
      value: route[`${side}_stream`],
      pattern: String.raw`\d+`,
      required: true,
      oninput: ({ target }) => change(`${side}_stream`, target.value),
    });
  const active = h("input", {
    ...named("active"),
    type: "checkbox",
    checked: route.active,
    onchange: ({ target }) => change("active", target.checked),
  });
  const onclick = () => form.edit({ routes: routes.toSpliced(index, 1) });
  const remove = h("button", { ...named("remove"), type: "button", class: "quiet", onclick }, "×");

  const ends = [
    pad("sink", entity.sinks),
    stream("sink"),
    pad("source", entity.sources),
    stream("source"),
  ];
  return h(
    "tr",
    {},
    [...ends, active, remove].map((cell) => h("td", {}, cell)),
  );
}

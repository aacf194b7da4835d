// A pad: the format, rectangles and frame interval of each stream, and its links.

import { setValue } from "../actions.js";
import { h } from "../dom.js";
import { lookup } from "../lookups.js";
import { fraction, frameRate, rect, sentence, spaced } from "../words.js";
import { Form, row } from "./form.js";
import { colorimetry, sizeFields } from "./image.js";
import { linkSwitch } from "./link.js";
import { facts, heading, hint, reference, section } from "./parts.js";
import { problemList } from "./problems.js";
import { videoSections } from "./video.js";

const EDITABLE_TARGETS = ["crop", "compose"];

export function padPanel(pad) {
  const { entity, streams, links } = pad;
  const unrouted = streams.length === 0 && entity.state.routes;
  const otherEnd = (link) => reference(link, (pad.side === "sink" ? link.source : link.sink).label);
  return [
    heading(pad.flags.map(spaced).join(" · "), reference(entity), ` pad ${pad.index}`),
    problemList([...pad.problems, ...links.flatMap((link) => link.problems)]),
    entity.state.read_only && hint("This sub-device is read-only."),
    unrouted && hint("No active route uses this pad, so it has no format."),
    streams.map((stream) => streamSections(pad, stream)),
    videoSections(entity),
    links.length > 0 &&
      section(
        "Links",
        links.map((link) => linkSwitch(link, otherEnd(link))),
      ),
  ];
}

function streamSections(pad, { stream, format, selections, interval }) {
  const suffix = pad.streams.length > 1 || stream ? `, stream ${stream}` : "";
  const locked = pad.entity.state.read_only;
  const at = {
    address: { ...pad.address, stream },
    form: (what, current) => new Form(`${pad.key}/${stream} ${what}`, current, { locked }),
    set: (method, name, params) => setValue(pad, method, name, { stream, ...params }),
  };
  const editable = selections.filter(({ target }) => EDITABLE_TARGETS.includes(target));
  return [
    format && section(`Format${suffix}`, formatForm(at, format)),
    editable.map((one) => section(sentence(one.target) + suffix, rectForm(at, one, selections))),
    interval && section(`Frame interval${suffix}`, intervalForm(at, interval)),
  ];
}

function formatForm(at, format) {
  const form = at.form("format", format);
  const codes = lookup("format.codes", at.address).result?.codes ?? [];
  const sizes = lookup("format.sizes", { ...at.address, code: form.value("code") }).result?.sizes;
  return form.render(
    (edits) => at.set("format.set", "format", { format: edits }),
    codes.length > 0
      ? form.choice(
          "code",
          "Code",
          codes.map(({ code }) => [code]),
        )
      : form.text("code", "Code", { required: true }),
    sizeFields(form, sizes),
    colorimetry(form),
    form.buttons("Set format"),
  );
}

function rectForm(at, { target, rect: current }, selections) {
  const form = at.form(target, current);
  const bounds = selections.find((other) => other.target === `${target}_bounds`)?.rect;
  return form.render(
    (edits) => at.set("selection.set", "rect", { target, rect: edits }),
    row(["left", "top", "width", "height"].map((name) => form.integer(name, sentence(name)))),
    bounds && h("div", { class: "bounds" }, sketch(form, bounds), facts({ Bounds: rect(bounds) })),
    form.buttons(`Set ${target}`),
  );
}

/** The rectangle as it is typed, inside its bounds. */
function sketch(form, { left, top, width, height }) {
  const typed = (name) => Math.max(0, Number(form.value(name)) || 0);
  return h(
    "svg",
    {
      viewBox: `${left} ${top} ${width} ${height}`,
      preserveAspectRatio: "xMinYMid",
      "aria-hidden": true,
    },
    h("rect", { class: "outer", x: left, y: top, width, height }),
    h("rect", {
      x: typed("left"),
      y: typed("top"),
      width: typed("width"),
      height: typed("height"),
    }),
  );
}

function intervalForm(at, interval) {
  const form = at.form("interval", { interval: fraction(interval) });
  const offered = lookup("interval.list", at.address).result?.intervals ?? [];
  const options = offered.map((one) => [fraction(one), `${fraction(one)} (${frameRate(one)})`]);
  const set = () => {
    const [numerator, denominator] = form.value("interval").split("/").map(Number);
    return at.set("interval.set", "interval", { interval: { numerator, denominator } });
  };
  const typed = { pattern: String.raw`\d+/\d+`, required: true, title: "A fraction, such as 1/30" };
  return form.render(
    set,
    options.length > 0
      ? form.choice("interval", "Seconds", options)
      : form.text("interval", "Seconds", typed),
    form.buttons("Set interval"),
  );
}

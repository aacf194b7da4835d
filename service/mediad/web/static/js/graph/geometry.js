// The size of an entity's card, and where its pads sit on it. graph.css has the same fonts.

import { formatLines, rounded, spaced, timings } from "../words.js";

/** Heights and distances. A board with many entities is drawn `dense`, with one-line titles. */
export const METRICS = {
  roomy: { dense: false, title: 44, row: 40, foot: 4, betweenCards: 48, betweenColumns: 96 },
  dense: { dense: true, title: 24, row: 30, foot: 1, betweenCards: 8, betweenColumns: 262 },
};

const PAD_MARGINS = 24;
const TITLE_MARGINS = 26;
const TITLE_SPACE = 10;
const ROUTES_WIDTH = 52;
// So that cards of a kind come out equally wide.
const WIDTH_STEP = 16;
// Room for most codes, so that a change of format seldom moves anything.
const USUAL_CODE = "SRGGB10_1X10";

const ruler = new OffscreenCanvas(1, 1).getContext("2d");
ruler.textRendering = "geometricPrecision";
const theme = getComputedStyle(document.documentElement);
const FONTS = {
  name: `600 15px ${theme.getPropertyValue("--sans")}`,
  subtitle: `12px ${theme.getPropertyValue("--sans")}`,
  format: `13px ${theme.getPropertyValue("--mono")}`,
};

/** What a pad shows: a row for each of its streams, or for each queue of its video node. */
export function padRows(pad) {
  const queues = pad.entity.state.video.map(({ format }) => ({ stream: 0, format }));
  const known = [...pad.streams, ...queues].filter(({ format }) => format);
  const rows = known.map(({ stream, format }) => {
    const [code, size] = formatLines(format);
    const numbered = stream > 0 || pad.streams.length > 1;
    return { stream, lines: [code, numbered ? `${size} s${stream}` : size] };
  });
  // Every video node has a format, but a dump does not show it.
  const lacking = pad.entity.interface === "v4l_video" ? ["format unknown"] : [];
  return rows.length > 0 ? rows : [{ stream: 0, lines: lacking }];
}

/** What an entity is or, where that says nothing, its node; and what a source takes or gives. */
export function subtitle({ state: { receiver, standard, fps }, ...entity }) {
  const vague = entity.interface === "v4l_video" || /unknown/.test(entity.function);
  const signal = receiver?.signal ?? "ok";
  const input = signal === "ok" ? receiver?.timings && timings(receiver.timings) : spaced(signal);
  const rate = fps && `${rounded(fps)} fps`;
  const parts = [vague ? entity.node : spaced(entity.function), input ?? standard ?? rate];
  return parts.filter(Boolean).join(" · ");
}

/** Measure a card. `pads` has the box of each pad, by index, relative to the card. */
export function measure(entity, metrics, leastWidth = 0) {
  const columns = [entity.sinks, entity.sources].map(columnWidth);
  const gutter = entity.state.routes?.length ? ROUTES_WIDTH : 0;
  const [name, detail] = [textWidth("name", entity.name), textWidth("subtitle", subtitle(entity))];
  const title = metrics.dense ? name + TITLE_SPACE + detail : Math.max(name, detail);
  const needed = Math.max(columns[0] + gutter + columns[1], title + TITLE_MARGINS, leastWidth);
  const width = Math.ceil(needed / WIDTH_STEP) * WIDTH_STEP;

  const pads = [];
  const bottoms = [entity.sinks, entity.sources].map((column, side) => {
    let top = metrics.title;
    for (const pad of column) {
      const height = padRows(pad).length * metrics.row;
      pads[pad.index] = { left: side ? width - columns[1] : 0, top, width: columns[side], height };
      top += height;
    }
    return top;
  });
  return { width, height: Math.max(...bottoms) + (pads.length > 0 ? metrics.foot : 0), pads };
}

function columnWidth(pads) {
  if (pads.length === 0) return 0;
  const lines = pads.flatMap(padRows).flatMap((row) => row.lines);
  return Math.max(...[USUAL_CODE, ...lines].map((line) => textWidth("format", line))) + PAD_MARGINS;
}

function textWidth(font, text) {
  ruler.font = FONTS[font];
  return Math.ceil(ruler.measureText(text).width);
}

// The size of an entity's card, and where its pads sit on it. graph.css has the same fonts.

import { formatLines, spaced, timings } from "../words.js";

export const HEADER = 44;
export const ROW = 36;
const FOOT = 4;
const PAD_MARGINS = 24;
const TITLE_MARGINS = 26;
const ROUTES_WIDTH = 52;
// Room for most codes, so that a change of format seldom moves anything.
const USUAL_CODE = "SRGGB10_1X10";

const ruler = new OffscreenCanvas(1, 1).getContext("2d");
const theme = getComputedStyle(document.documentElement);
const FONTS = {
  name: `600 14px ${theme.getPropertyValue("--sans")}`,
  subtitle: `11px ${theme.getPropertyValue("--sans")}`,
  format: `12px ${theme.getPropertyValue("--mono")}`,
};

/** What a pad shows: a row for each of its streams, or for each queue of its video node. */
export function padRows(pad) {
  const queues = pad.entity.state.video.map(({ format }) => ({ stream: 0, format }));
  const known = [...pad.streams, ...queues].filter(({ format }) => format);
  const rows = known.map(({ stream, format }) => {
    const [code, size] = formatLines(format);
    return {
      stream,
      lines: [code, stream || pad.streams.length > 1 ? `${size} /${stream}` : size],
    };
  });
  return rows.length > 0 ? rows : [{ stream: 0, lines: [] }];
}

export function subtitle({ state: { receiver, standard }, primary, ...entity }) {
  const signal = receiver?.signal;
  const input = signal && signal !== "ok" ? spaced(signal) : receiver && timings(receiver.timings);
  const role = primary ? `${spaced(entity.function)} of ${primary.name}` : spaced(entity.function);
  if (entity.interface === "v4l_video") return entity.node ?? role;
  return [role, input ?? standard].filter(Boolean).join(" · ");
}

/** Measure a card. `pads` has the box of each pad, by index, relative to the card. */
export function measure(entity) {
  const columns = [entity.sinks, entity.sources].map(columnWidth);
  const gutter = entity.state.routes?.length ? ROUTES_WIDTH : 0;
  const title = Math.max(width("name", entity.name), width("subtitle", subtitle(entity)));
  const card = {
    width: Math.max(columns[0] + gutter + columns[1], title + TITLE_MARGINS),
    pads: [],
  };

  const heights = [entity.sinks, entity.sources].map((pads, side) => {
    let top = HEADER;
    for (const pad of pads) {
      const height = padRows(pad).length * ROW;
      const left = side ? card.width - columns[1] : 0;
      card.pads[pad.index] = { left, top, width: columns[side], height };
      top += height;
    }
    return top;
  });
  card.height = Math.max(...heights) + (entity.pads.length > 0 ? FOOT : 0);
  return card;
}

function columnWidth(pads) {
  if (pads.length === 0) return 0;
  const lines = pads.flatMap(padRows).flatMap((row) => row.lines);
  return Math.max(...[USUAL_CODE, ...lines].map((line) => width("format", line))) + PAD_MARGINS;
}

function width(font, text) {
  ruler.font = FONTS[font];
  return Math.ceil(ruler.measureText(text).width);
}

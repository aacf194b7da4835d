// The check's problems, pinned to the links and pads at fault, with both values and the fix.

import { h } from "../dom.js";
import { fixButton } from "../panels/problems.js";
import { select } from "../store.js";
import { comparison, sentence } from "../words.js";
import { midpoint } from "./curves.js";
import { Room } from "./placement.js";

// These match graph.css.
const WIDTH = 236;
const HEAD = 36;
const LINE = 17;
const PIN = 9;
const PIN_FROM_PAD = 22;

/** Placing is slow on a large board, so it is done once for each reading and shape. */
const placements = new WeakMap();

/** Give each problem in the scene a `pin`, and a `box` unless all it says is "unknown". */
export function placeCallouts(scene) {
  if (placements.get(scene.board)?.shape !== scene.shape) {
    placements.set(scene.board, { shape: scene.shape, placed: place(scene) });
  }
  return placements.get(scene.board).placed;
}

export function callouts(placed) {
  const boxed = placed.filter(({ box }) => box);
  return [
    h("svg", { key: "leaders", class: "leaders", "aria-hidden": true }, boxed.map(leader)),
    // Problems may share a pin, and the worst, which come first, belong on top.
    placed.toReversed().map(pinhead),
    boxed.map(callout),
  ];
}

function place(scene) {
  const pinned = scene.board.problems
    .map((problem) => ({ problem, pin: pinOf(problem.item, scene) }))
    .filter(({ pin }) => pin);
  const room = new Room(scene);
  for (const { pin } of pinned) room.reserve(around(pin));
  return pinned.map(({ problem, pin }) => {
    const lines = comparison(problem).flatMap(([, texts]) => texts).length;
    const size = { width: WIDTH, height: HEAD + (lines && lines * LINE + 4) };
    return { problem, pin, box: problem.severity !== "unknown" && room.claim(pin, size) };
  });
}

function pinOf(item, { routes, cards }) {
  if (item?.kind === "link") return routes.has(item.key) && midpoint(routes.get(item.key));
  const card = cards.get(item?.entity.key);
  if (!card) return null;
  const { top, height } = card.pads[item.index];
  const x = card.left + (item.side === "sink" ? -PIN_FROM_PAD : card.width + PIN_FROM_PAD);
  return { x, y: card.top + top + height / 2 };
}

function around({ x, y }) {
  return { left: x - PIN, top: y - PIN, width: 2 * PIN, height: 2 * PIN };
}

function leader({ problem, pin, box }) {
  const nearest = (at, start, length) => Math.min(Math.max(at, start + 6), start + length - 6);
  const [x, y] = [nearest(pin.x, box.left, box.width), nearest(pin.y, box.top, box.height)];
  return h("path", { class: problem.severity, d: `M${pin.x} ${pin.y}L${x} ${y}` });
}

function pinhead({ problem: { key, severity, item, message }, pin }) {
  const props = { class: `pin ${severity}`, box: around(pin), title: message };
  const sign = severity === "unknown" ? "?" : "!";
  return h("span", { ...props, key, onclick: () => select(item) }, sign);
}

function callout({ problem, box }) {
  const onclick = () => select(problem.item);
  const row = ([label, lines]) => [
    h("dt", {}, label),
    h(
      "dd",
      {},
      lines.map((line) => h("div", {}, line)),
    ),
  ];
  return h(
    "div",
    { key: problem.key, class: `callout ${problem.severity}`, box, title: problem.message },
    h(
      "div",
      { class: "head" },
      h("strong", { onclick }, sentence(problem.kind)),
      fixButton(problem),
    ),
    h("dl", { onclick }, comparison(problem).map(row)),
  );
}

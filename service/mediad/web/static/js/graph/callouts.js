// The check's problems, pinned to the links and pads at fault, with both values and the fix.

import { h } from "../dom.js";
import { fixButton } from "../panels/problems.js";
import { select } from "../store.js";
import { differing, sentence } from "../words.js";
import { anchor } from "./curves.js";
import { GAP } from "./layout.js";

// These match graph.css.
const WIDTH = GAP - 24;
const TITLE_LINE = 14;
const VALUE_LINE = 15;
const BUTTON = 28;
const MARGINS = 12;
const PIN = 9;

const TITLE_CHARACTERS = 17;
const CLEARANCE = 7;

/** Give each problem in the scene a `pin` on its item, and the nearest free `box` for its callout. */
export function placeCallouts(scene) {
  const pinned = scene.board.problems
    .map((problem) => ({ problem, pin: pinOf(problem.item, scene) }))
    .filter(({ pin }) => pin);
  const pins = pinned.map(({ pin }) => square(pin, PIN));
  const taken = [...scene.cards.values(), ...pins];
  return pinned.map(({ problem, pin }) => {
    const box = freeBox(pin, heightOf(problem), taken);
    taken.push(box);
    return { problem, pin, box };
  });
}

export function callouts(placed) {
  const leader = ({ problem, pin, box }) =>
    h("path", { class: problem.severity, d: `M${pin.x} ${pin.y}V${box.top + box.height / 2}` });
  return [
    h("svg", { key: "leaders", class: "leaders", "aria-hidden": true }, placed.map(leader)),
    placed.map(callout),
  ];
}

function callout({ problem, pin, box }) {
  const { key, severity, item } = problem;
  const onclick = () => select(item);
  const [source, sink] = values(problem);
  const lines = (texts) => texts.map((text) => h("span", {}, text));
  return [
    h("span", { key: `pin ${key}`, class: `pin ${severity}`, box: square(pin, PIN), onclick }, "!"),
    h(
      "div",
      { key, class: `callout ${severity}`, box, title: problem.message },
      h("strong", { onclick }, sentence(problem.kind)),
      h("div", { class: "values", onclick }, lines(source)),
      h("div", { class: "values", onclick }, lines(sink)),
      fixButton(problem),
    ),
  ];
}

function values({ source, sink, fields }) {
  return [differing(source, fields), differing(sink, fields)];
}

function heightOf(problem) {
  const title = Math.ceil(problem.kind.length / TITLE_CHARACTERS) * TITLE_LINE;
  const lines = values(problem).flat().length;
  return MARGINS + title + (lines && lines * VALUE_LINE + 4) + (problem.fix ? BUTTON : 0);
}

function pinOf(item, { routes, cards }) {
  if (item?.kind === "link") return routes.has(item.key) && anchor(routes.get(item.key));
  const card = cards.get(item?.entity.key);
  if (!card) return null;
  const { top, height } = card.pads[item.index];
  const x = item.side === "sink" ? card.left - GAP / 2 : card.left + card.width + GAP / 2;
  return { x, y: card.top + top + height / 2 };
}

function freeBox(pin, height, taken) {
  for (let distance = PIN + CLEARANCE; ; distance += CLEARANCE) {
    const found = [pin.y - distance - height, pin.y + distance]
      .map((top) => ({ left: pin.x - WIDTH / 2, top, width: WIDTH, height }))
      .find((box) => !taken.some((other) => touches(box, other)));
    if (found) return found;
  }
}

function square({ x, y }, radius) {
  return { left: x - radius, top: y - radius, width: 2 * radius, height: 2 * radius };
}

function touches(a, b) {
  const across = a.left < b.left + b.width && b.left < a.left + a.width;
  return across && a.top < b.top + b.height + CLEARANCE && b.top < a.top + a.height + CLEARANCE;
}

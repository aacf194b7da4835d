// The keyboard on the canvas. The graph is one stop for the Tab key. Left and right follow the
// picture's way (entity, source pad, link, sink pad, entity), and up and down choose among peers.

import { select, state, update } from "../store.js";
import { elementOf } from "./item.js";
import { fit, pan, zoom } from "./viewport.js";

export const ZOOM_STEP = 1.25;
const PAN_STEP = 80;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const COMMANDS = {
  "+": () => zoom(ZOOM_STEP),
  "=": () => zoom(ZOOM_STEP),
  "-": () => zoom(1 / ZOOM_STEP),
  0: fit,
  a: () => update({ activeOnly: !state.activeOnly }),
  "/": () => document.getElementById("find").focus(),
  Escape: () => update({ selected: null, tab: "check" }),
};

/** The end by which the cursor came onto a link. That pad's links are the link's peers. */
let cameFrom = "source";

export function onKey(event, scene) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const item = scene.board.items.get(event.target.dataset.item);
  const [dx, dy] = ARROWS[event.key] ?? [];
  if (event.key in COMMANDS) COMMANDS[event.key]();
  else if (event.key in ARROWS && (event.shiftKey || !item)) pan(-dx * PAN_STEP, -dy * PAN_STEP);
  else if (event.key in ARROWS) moveTo(dx ? along(item, dx, scene) : beside(item, dy, scene));
  else if (item && (event.key === "Enter" || event.key === " "))
    inspect(item, event.key === "Enter");
  else return;
  event.preventDefault();
}

/** The entities column by column, each from the top. */
export function readingOrder({ entities, cards }) {
  return entities.toSorted((first, second) => {
    const [a, b] = [cards.get(first.key), cards.get(second.key)];
    const sameColumn = a.left < b.left + b.width && b.left < a.left + a.width;
    return sameColumn ? a.top - b.top : a.left - b.left;
  });
}

function inspect(item, enterPanel) {
  select(item);
  if (enterPanel) document.getElementById("panel").focus();
}

function moveTo(item) {
  if (item) elementOf(item.key).focus({ preventScroll: true });
}

function along(item, direction, scene) {
  const forward = direction > 0;
  if (item.kind === "link") return forward ? item.sink : item.source;
  if (item.kind === "entity") return (forward ? item.sources : item.sinks)[0];
  if (forward === (item.side === "sink")) return item.entity;
  cameFrom = item.side;
  const links = linksOf(item, scene);
  return links.find((link) => link.enabled) ?? links[0];
}

function beside(item, direction, scene) {
  const peers = {
    entity: () => readingOrder(scene),
    pad: () => item.entity.pads.filter(({ side }) => side === item.side),
    link: () => linksOf(item[cameFrom], scene),
  }[item.kind]();
  return peers.at((peers.indexOf(item) + direction) % peers.length);
}

/** A pad's links that are on show, from the top. */
function linksOf(pad, { routes }) {
  const farEnd = ({ key }) => routes.get(key).at(pad.side === "sink" ? 0 : -1).y;
  return pad.links.filter(({ key }) => routes.has(key)).sort((a, b) => farEnd(a) - farEnd(b));
}

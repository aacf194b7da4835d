// Has ELK place the cards and route the links, left to right, on a thread of its own.

import { update } from "../store.js";
import { METRICS, measure } from "./geometry.js";

/** Between a sensor's card and that of its lens or flash, which hangs under it. */
const TIE = 12;
const MOST_ROOMY_ENTITIES = 24;

const OPTIONS = {
  "elk.algorithm": "layered",
  "elk.direction": "RIGHT",
  // Orthogonal routing would merge the links of a pad into one line, and hide which goes where.
  "elk.edgeRouting": "POLYLINE",
  "elk.layered.nodePlacement.strategy": "NETWORK_SIMPLEX",
  "elk.layered.considerModelOrder.strategy": "NODES_AND_EDGES",
  "elk.separateConnectedComponents": false,
  "elk.spacing.edgeNode": 22,
  "elk.spacing.edgeEdge": 14,
};

// Browsers keep this script for good, so its address has its version.
const WORKER = `${new URL("../../vendor/elkjs/elk-worker.min.js", import.meta.url)}?0.13.0`;
const policy = globalThis.trustedTypes?.createPolicy("layout-worker", {
  createScriptURL: () => WORKER,
});
const elk = new ELK({ workerFactory: () => new Worker(policy?.createScriptURL("") ?? WORKER) });

let asked = null;
let placed = null;
let scene = null;

/**
 * Return a scene: the `entities` and `links` on show, with their `cards` and `routes` by key.
 * While a new shape is being laid out, the scene before it stays, or null on another device.
 */
export function arrange(board, activeOnly) {
  const entities = board.entities.filter((e) => !activeOnly || (e.primary ?? e).active);
  const links = board.links.filter((link) => !activeOnly || link.active);
  const metrics = entities.length > MOST_ROOMY_ENTITIES ? METRICS.dense : METRICS.roomy;
  const stacks = entities.filter((e) => !hangs(e)).map((e) => stack(e, entities, metrics));
  const graph = describe(stacks, links, metrics);
  const shape = JSON.stringify(graph);
  if (shape !== asked) {
    asked = shape;
    elk.layout(graph).then(
      (result) => {
        placed = { shape, result };
        update();
      },
      (error) => update({ failure: `The graph could not be laid out: ${error.message}` }),
    );
  }
  if (placed?.shape === shape) {
    const subject = `${board.device.id} ${activeOnly}`;
    scene = { board, subject, shape, metrics, entities, links, ...read(placed.result, stacks) };
  }
  return scene?.board.device.id === board.device.id ? scene : null;
}

export function hangs({ primary, pads }) {
  return primary?.pads.length > 0 && pads.length === 0;
}

/** An entity's card and those that hang under it, which ELK places as one. */
function stack(entity, entities, metrics) {
  const members = [entity, ...entities.filter((e) => e.primary === entity && hangs(e))];
  const width = Math.max(...members.map((member) => measure(member, metrics).width));
  let bottom = -TIE;
  const cards = members.map((member) => {
    const card = { key: member.key, top: bottom + TIE, ...measure(member, metrics, width) };
    bottom = card.top + card.height;
    return card;
  });
  return { entity, cards, width, height: bottom };
}

function describe(stacks, links, metrics) {
  const children = stacks.map(({ entity, cards: [card], width, height }) => {
    const ports = entity.pads.map(({ key, side, index }) => ({
      id: key,
      x: side === "sink" ? 0 : width,
      y: card.pads[index].top + card.pads[index].height / 2,
      layoutOptions: { "elk.port.side": side === "sink" ? "WEST" : "EAST" },
    }));
    const layoutOptions = { "elk.portConstraints": "FIXED_POS" };
    return { id: entity.key, width, height, ports, layoutOptions };
  });
  const edges = links.map(({ key, source, sink }) => ({
    id: key,
    sources: [source.key],
    targets: [sink.key],
  }));
  const options = {
    ...OPTIONS,
    // Large boards are crossbars, where no order saves crossings and the driver's is easy to search.
    "elk.layered.crossingMinimization.forceNodeModelOrder": metrics.dense,
    "elk.spacing.nodeNode": metrics.betweenCards,
    "elk.layered.spacing.nodeNodeBetweenLayers": metrics.betweenColumns,
  };
  return { id: "board", layoutOptions: options, children, edges };
}

function read({ children, edges }, stacks) {
  const cards = children.flatMap(({ x, y }, index) =>
    stacks[index].cards.map(({ key, ...card }) => [key, { ...card, left: x, top: y + card.top }]),
  );
  const routes = edges.map(({ id, sections: [{ startPoint, bendPoints = [], endPoint }] }) => [
    id,
    [startPoint, ...bendPoints, endPoint],
  ]);
  return { cards: new Map(cards), routes: new Map(routes) };
}

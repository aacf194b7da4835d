// Has ELK place the cards and route the links, left to right, on a thread of its own.

import { update } from "../store.js";
import { measure } from "./geometry.js";

/** Between two columns of cards. A problem's callout fits in it, so that problems move nothing. */
export const GAP = 140;

const OPTIONS = {
  "elk.algorithm": "layered",
  "elk.direction": "RIGHT",
  // Orthogonal routing would merge the links of a pad into one line, and hide which goes where.
  "elk.edgeRouting": "POLYLINE",
  "elk.layered.nodePlacement.strategy": "NETWORK_SIMPLEX",
  "elk.layered.considerModelOrder.strategy": "NODES_AND_EDGES",
  "elk.layered.spacing.nodeNodeBetweenLayers": GAP,
  "elk.separateConnectedComponents": false,
  "elk.spacing.nodeNode": 26,
  "elk.spacing.edgeNode": 22,
  "elk.spacing.edgeEdge": 14,
  "elk.padding": "[top=0,left=0,bottom=0,right=0]",
};

const WORKER = new URL("../../vendor/elkjs/elk-worker.min.js", import.meta.url).href;
const policy = globalThis.trustedTypes?.createPolicy("layout-worker", {
  createScriptURL: () => WORKER,
});
const elk = new ELK({ workerFactory: () => new Worker(policy?.createScriptURL("") ?? WORKER) });

let asked = null;
let scene = null;
let placed = null;

/**
 * Return a scene: `entities`, `links`, the `cards` and `routes` of each by key, and its size.
 * While a new shape is being laid out, the scene before it stays, or null on another device.
 */
export function arrange(board, activeOnly) {
  const entities = board.entities.filter((e) => !activeOnly || (e.primary ?? e).active);
  const links = board.links.filter((link) => !activeOnly || link.active);
  const sizes = new Map(entities.map((entity) => [entity.key, measure(entity)]));
  const graph = describe(entities, links, sizes);
  const shape = JSON.stringify(graph);
  if (shape !== asked) {
    asked = shape;
    elk.layout(graph).then((result) => {
      placed = { shape, result };
      update();
    });
  }
  if (placed?.shape === shape) {
    const subject = `${board.device.id} ${activeOnly}`;
    scene = { board, subject, shape, entities, links, ...read(placed.result, sizes) };
  }
  return scene?.board.device.id === board.device.id ? scene : null;
}

function describe(entities, links, sizes) {
  const children = entities.map(({ key, pads }) => {
    const { width, height, pads: boxes } = sizes.get(key);
    const ports = pads.map((pad) => ({
      id: pad.key,
      x: pad.side === "sink" ? 0 : width,
      y: boxes[pad.index].top + boxes[pad.index].height / 2,
      layoutOptions: { "elk.port.side": pad.side === "sink" ? "WEST" : "EAST" },
    }));
    return { id: key, width, height, ports, layoutOptions: { "elk.portConstraints": "FIXED_POS" } };
  });
  const edges = links.map(({ key, source, sink }) => ({
    id: key,
    sources: [source.key],
    targets: [sink.key],
  }));
  return { id: "board", layoutOptions: OPTIONS, children, edges };
}

function read({ children, edges, width, height }, sizes) {
  const cards = children.map(({ id, x, y }) => [id, { ...sizes.get(id), left: x, top: y }]);
  const routes = edges.map(({ id, sections: [{ startPoint, bendPoints = [], endPoint }] }) => [
    id,
    [startPoint, ...bendPoints, endPoint],
  ]);
  return { cards: new Map(cards), routes: new Map(routes), width, height };
}

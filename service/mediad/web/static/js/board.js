// Joins a device's state and the check's findings into entities, pads and links that point to one
// another. Each of these items has a `kind`, a `label`, and a `key` that outlasts a refresh.

const SEVERITIES = ["error", "warning", "unknown"];

const entityKey = (id) => `entity ${id}`;
const padKey = (id, index) => `pad ${id}:${index}`;

export function readBoard({ device, topology, entities: states }, check) {
  const entities = topology.entities.map((entity, index) => readEntity(entity, states[index]));
  const items = new Map([...entities, ...entities.flatMap((e) => e.pads)].map((i) => [i.key, i]));
  const padAt = (end) => end && items.get(padKey(end.entity_id, end.pad));

  const links = topology.links.map((link) => readLink(link, padAt(link.source), padAt(link.sink)));
  for (const link of links) items.set(link.key, link);
  for (const { primary, ancillary } of topology.ancillary_links) {
    items.get(entityKey(ancillary.entity_id)).primary = items.get(entityKey(primary.entity_id));
  }
  // A path starts at a source, or else where somebody has chosen to enable a link.
  links.filter((link) => isOrigin(link.source.entity) || !link.immutable).forEach(activate);

  const problems = (check.result?.problems ?? [])
    .map((found) => readProblem(found, padAt(found.source), padAt(found.sink)))
    .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  for (const problem of problems) problem.item?.problems.push(problem);
  return { device, entities, links, items, problems, check };
}

/** Whether pictures start here: it has something to give, and nothing can be linked into it. */
function isOrigin(entity) {
  return entity.sources.length > 0 && entity.sinks.every((pad) => pad.links.length === 0);
}

export function isCapture(entity) {
  return entity.interface === "v4l_video" && entity.sinks.length > 0;
}

/** The entities that an entity or a pad feeds now, by enabled links and active routes. */
export function fedBy(start) {
  const pads = new Set(start.sources ?? [start]);
  for (const pad of pads) {
    const linked = pad.links.filter((link) => link.enabled).map(({ sink }) => sink);
    for (const next of pad.side === "sink" ? routedFrom(pad) : linked) pads.add(next);
  }
  const reached = [...pads].filter((pad) => pad.side === "sink" && pad !== start);
  return new Set(reached.map(({ entity }) => entity));
}

/** The source pads that a sink pad's entity passes its picture to. */
function routedFrom({ entity, index }) {
  const routes = entity.state.routes?.filter((route) => route.active && route.sink_pad === index);
  const isFed = (pad) => routes?.some((route) => route.source_pad === pad.index) ?? true;
  return entity.sources.filter(isFed);
}

/** The item that a config's setting, or an error's data, is about. */
export function itemAt(board, { entity, entity_id: id, pad, source, sink }) {
  if (source && sink) return linkBetween(itemAt(board, source), itemAt(board, sink));
  const found = board.entities.find((e) => (id ? e.id === id : [e.id, e.name].includes(entity)));
  return found?.pads[pad] ?? found;
}

function linkBetween(source, sink) {
  return source?.links?.find((link) => link.sink === sink);
}

function readEntity(described, state) {
  const entity = {
    ...described,
    kind: "entity",
    key: entityKey(described.id),
    label: described.name,
    address: { entity: described.id },
    state,
    problems: [],
  };
  entity.pads = described.pads.map(({ index, flags }) => ({
    kind: "pad",
    key: padKey(entity.id, index),
    label: `${entity.name}:${index}`,
    address: { entity: entity.id, pad: index },
    entity,
    index,
    flags,
    side: flags.includes("sink") ? "sink" : "source",
    streams: state.streams.filter((stream) => stream.pad === index),
    links: [],
    problems: [],
  }));
  entity.sinks = entity.pads.filter((pad) => pad.side === "sink");
  entity.sources = entity.pads.filter((pad) => pad.side === "source");
  return entity;
}

function readLink(described, source, sink) {
  const link = {
    ...described,
    kind: "link",
    key: `link ${source.entity.id}:${source.index} ${sink.entity.id}:${sink.index}`,
    label: `${source.label} → ${sink.label}`,
    address: { source: source.address, sink: sink.address },
    source,
    sink,
    problems: [],
  };
  source.links.push(link);
  sink.links.push(link);
  return link;
}

function readProblem(found, source, sink) {
  const item = linkBetween(source, sink) ?? sink ?? source;
  const streams = [found.source?.stream, found.sink?.stream];
  return { ...found, item, key: ["problem", item?.key, ...streams, found.kind].join(" ") };
}

/** Mark a link as `active` if it is enabled, and all that it feeds by links and active routes. */
function activate(link) {
  if (!link.enabled || link.active) return;
  link.active = link.source.entity.active = link.sink.entity.active = true;
  for (const pad of routedFrom(link.sink)) pad.links.forEach(activate);
}

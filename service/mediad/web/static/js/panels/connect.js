// From a source to a video node in three steps: connect, probe, and save as a profile.

import { applyConfig, callDevice, failure } from "../actions.js";
import { downstream, isOrigin, itemAt } from "../board.js";
import { lookup } from "../lookups.js";
import { state, update } from "../store.js";
import { formatLines } from "../words.js";
import { Form, row } from "./form.js";
import { hint, section } from "./parts.js";
import { saveForm } from "./save.js";
import { isCapture, probeForm } from "./video.js";

const ANY = "";
const SIZE = String.raw`\s*\d+\s*[x×]\s*\d+\s*`;

export function connectPanel(board) {
  const sinksOf = (source) => [...downstream(source)].filter(isCapture).sort((a, b) => a.id - b.id);
  const sources = board.entities.filter((entity) => isOrigin(entity) && sinksOf(entity).length > 0);
  if (sources.length === 0) {
    return [hint("No source has a way to a video node."), section("Save as a profile", saveForm())];
  }
  const asked = { ...state.connected?.asked, ...state.drafts.get("connect") };
  const source = sources.find(({ id }) => id === asked.source) ?? sources[0];
  const sinks = sinksOf(source);
  const sink = sinks.find(({ id }) => id === asked.sink) ?? sinks[0];
  const wish = {
    code: ANY,
    size: ANY,
    pixelformat: ANY,
    ...asked,
    source: source.id,
    sink: sink.id,
  };
  return [
    section("1. Connect", connectForm(wish, { source, sources, sink, sinks })),
    section(
      "2. Probe",
      hint(`Streams from ${sink.node ?? sink.name} for a moment.`),
      probeForm(sink),
    ),
    section("3. Save as a profile", saveForm()),
  ];
}

function connectForm(wish, { source, sources, sink, sinks }) {
  const form = new Form("connect", wish);
  const named = (entities) => entities.map(({ id, name }) => [id, name]);
  const optional = (found, name) => [[ANY, "Any"], ...(found ?? []).map((one) => [one[name]])];
  const codes = lookup("format.codes", source.sources[0].address).result?.codes;
  const formats = lookup("video.list", sink.address).result?.formats;
  const chooseSource = (id) => {
    const stays = downstream(sources.find((entity) => entity.id === id)).has(sink);
    form.edit({ source: id, sink: stays ? sink.id : null, code: ANY, size: ANY });
  };
  return form.render(
    () => connect(wish, source, sink),
    form.choice("source", "Source", named(sources), chooseSource),
    row(
      form.choice("code", "Code", optional(codes, "code")),
      form.text("size", "Size", { placeholder: "Any", pattern: SIZE, title: "Such as 1280x720" }),
    ),
    form.choice("sink", "Video node", named(sinks)),
    form.choice("pixelformat", "Pixel format", optional(formats, "pixelformat")),
    form.buttons("Connect"),
  );
}

async function connect(asked, source, sink) {
  const { board } = state;
  const { code, size, pixelformat } = asked;
  const [width, height] = size ? size.split(/[x×]/).map(Number) : [];
  const intent = {
    source: lastingName(source, board),
    sink: lastingName(sink, board),
    format: code || size ? { code: code || undefined, width, height } : undefined,
    output: pixelformat ? { pixelformat } : undefined,
  };
  const { result: plan, error } = await callDevice("pipeline.plan", intent);
  if (error) return failure(error, itemAt(board, error.data));
  const applied = await applyConfig(plan.config);
  if (applied.tone === "error") return applied;

  const followable = Boolean(source.state.receiver ?? source.state.standard);
  update({ connected: { asked, intent, path: plan.path, followable } });
  const lines = [
    plan.path.join(" → "),
    plan.output && `${plan.node} gives ${formatLines(plan.output).join(" ")}.`,
    applied.text,
    ...plan.displaced.map((name) => `${name} has lost its source.`),
  ];
  const tone = plan.displaced.length > 0 ? "warning" : applied.tone;
  return { ...applied, tone, text: lines.filter(Boolean).join("\n") };
}

/** A profile outlasts numeric ids, so it has an entity's name unless others share that. */
function lastingName({ id, name }, { entities }) {
  return entities.filter((other) => other.name === name).length === 1 ? name : id;
}

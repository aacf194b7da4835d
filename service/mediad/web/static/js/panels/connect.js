// From a source to a video node in four steps: connect, probe, save as a profile, and capture.

import { appliedOutcome, callDevice, failure } from "../actions.js";
import { itemAt } from "../board.js";
import { lookup } from "../lookups.js";
import { showPicture } from "../picture.js";
import { state, update } from "../store.js";
import { undoably } from "../undo.js";
import { formatLines, rounded } from "../words.js";
import { commandSection } from "./command.js";
import { Form, row } from "./form.js";
import { hint, section } from "./parts.js";
import { saveForm } from "./save.js";
import { probeForm } from "./video.js";

const ANY = "";
const FITS = [
  ["crop", "Crop"],
  ["stretch", "Stretch"],
];

export function connectPanel(board) {
  const { result: reach, error } = lookup("pipeline.reach");
  if (!reach) return [hint(error?.message ?? "Looking for sources…")];
  const ways = new Map(reach.sources.map((source) => [itemAt(board, source), source.sinks]));
  const sinksOf = (source) => ways.get(source).flatMap((sink) => itemAt(board, sink) ?? []);
  const sources = board.entities.filter((entity) => ways.has(entity) && sinksOf(entity).length > 0);
  if (sources.length === 0) {
    return [hint("No source has a way to a video node."), section("Save as a profile", saveForm())];
  }
  const asked = { ...state.connected?.asked, ...state.drafts.get("connect") };
  const source = sources.find(({ id }) => id === asked.source) ?? sources[0];
  const sinks = sinksOf(source);
  const sink = sinks.find(({ id }) => id === asked.sink) ?? sinks[0];
  const wish = {
    ...{ code: ANY, mode: ANY, pixelformat: ANY, size: ANY, fps: ANY, fit: "crop" },
    ...asked,
    source: source.id,
    sink: sink.id,
  };
  return [
    section("1. Connect", connectForm(wish, { source, sources, sink, sinksOf })),
    section(
      "2. Probe",
      hint(`Streams from ${sink.node ?? sink.name} for a moment.`),
      probeForm(sink),
    ),
    section("3. Save as a profile", saveForm()),
    commandSection(sink, "4. Capture"),
  ];
}

function connectForm(wish, { source, sources, sink, sinksOf }) {
  const form = new Form("connect", wish);
  const named = (entities) => entities.map(({ id, name }) => [id, name]);
  const optional = (found, name) => [[ANY, "Any"], ...(found ?? []).map((one) => [one[name]])];
  const codes = lookup("format.codes", source.sources[0].address).result?.codes;
  const formats = lookup("video.list", sink.address).result?.formats;
  const chooseSource = (id) => {
    const stays = sinksOf(sources.find((entity) => entity.id === id)).includes(sink);
    form.edit({
      source: id,
      sink: stays ? sink.id : null,
      code: ANY,
      mode: ANY,
      size: ANY,
      fps: ANY,
    });
  };
  const free = (example) => ({ placeholder: "Any", title: `Such as ${example}` });
  return form.render(
    () => undoably(`Connected ${source.name} to ${sink.name}`, () => connect(wish, source, sink)),
    form.choice("source", "Source", named(sources), chooseSource),
    row(
      form.choice("code", "Code", optional(codes, "code")),
      form.text("mode", "Mode", free("1920x1080, at the source")),
    ),
    form.choice("sink", "Video node", named(sinksOf(source))),
    row(form.text("size", "Size", free("1280x720")), form.text("fps", "Rate, in fps", free(30))),
    row(
      form.choice("pixelformat", "Pixel format", optional(formats, "pixelformat")),
      form.choice("fit", "To fit its shape", FITS),
    ),
    form.buttons("Connect"),
  );
}

async function connect(asked, source, sink) {
  const { board } = state;
  // The daemon reads these as they were typed.
  const given = (...parts) =>
    parts
      .map((x) => String(x).trim())
      .filter(Boolean)
      .join("/") || undefined;
  const intent = {
    source: lastingName(source, board),
    sink: lastingName(sink, board),
    format: given(asked.code, asked.mode),
    output: given(asked.pixelformat, asked.size),
    fps: given(asked.fps),
    fit: asked.fit,
  };
  const { result: plan, error } = await callDevice("pipeline.connect", intent);
  if (error) return failure(error, itemAt(board, error.data));
  const applied = appliedOutcome(board, plan.config, plan.applied);

  const followable = Boolean(source.state.receiver ?? source.state.standard);
  update({ connected: { asked, intent, path: plan.path, followable } });
  if (state.picture) showPicture(sink);
  const rate = plan.fps ? ` at ${rounded(plan.fps)} fps` : "";
  const lines = [
    plan.path.join(" → "),
    plan.output && `${plan.node} gives ${formatLines(plan.output).join(" ")}${rate}.`,
    ...plan.remarks,
    ...plan.untried.map((what) => `Not tried: ${what}`),
    applied.text,
    ...plan.displaced.map((name) => `${name} has lost its source.`),
  ];
  const tone = plan.displaced.length + plan.resized.length > 0 ? "warning" : applied.tone;
  return { ...applied, tone, text: lines.filter(Boolean).join("\n") };
}

/** A profile outlasts numeric ids, so it has an entity's name unless others share that. */
function lastingName({ id, name }, { entities }) {
  return entities.filter((other) => other.name === name).length === 1 ? name : id;
}

// From a source to a video node in three steps: connect, probe, and save as a profile.

import { applyConfig, callDevice, failure } from "../actions.js";
import { downstream, isOrigin, itemAt } from "../board.js";
import { lookup } from "../lookups.js";
import { state, update } from "../store.js";
import { formatLines } from "../words.js";
import { Form, row } from "./form.js";
import { hint, section } from "./parts.js";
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
    () => connect(wish),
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

async function connect(asked) {
  const { board } = state;
  const { source, sink, code, size, pixelformat } = asked;
  const [width, height] = size ? size.split(/[x×]/).map(Number) : [];
  const { result: plan, error } = await callDevice("pipeline.plan", {
    source,
    sink,
    format: code || size ? { code: code || undefined, width, height } : undefined,
    output: pixelformat ? { pixelformat } : undefined,
  });
  if (error) return failure(error, itemAt(board, error.data));
  const applied = await applyConfig(plan.config);
  if (applied.tone === "error") return applied;
  update({ connected: { asked, plan } });
  const gives = `${plan.node} gives ${formatLines(plan.output).join(" ")}.`;
  return { ...applied, text: [plan.path.join(" → "), gives, applied.text].join("\n") };
}

function saveForm() {
  const plan = state.connected?.plan;
  const form = new Form("save", { name: "", what: plan ? "plan" : "device", auto: false });
  const planned = plan && ["plan", `${plan.path[0]} → ${plan.path.at(-1)}, as connected above`];
  return form.render(
    () =>
      save(form.value("name").trim(), form.value("auto"), form.value("what") === "plan" && plan),
    form.text("name", "Name", { required: true }),
    form.choice(
      "what",
      "Settings",
      [planned, ["device", "The whole device, as it is"]].filter(Boolean),
    ),
    form.checkbox("auto", "Apply it whenever the device appears"),
    form.buttons("Save"),
  );
}

async function save(name, auto, plan) {
  const source = plan
    ? { result: plan }
    : await callDevice("pipeline.snapshot", { generalize: true });
  if (source.error) return failure(source.error);
  const { error } = await callDevice("profile.save", { name, auto, config: source.result.config });
  return error ? failure(error) : { tone: "ok", text: `Saved as ${name}.` };
}

// A video node: the pixel format of each queue, and capturing a few frames from it.

import { callDevice, failure, setValue } from "../actions.js";
import { isCapture } from "../board.js";
import { h } from "../dom.js";
import { lookup } from "../lookups.js";
import { isPasted } from "../store.js";
import { sentence } from "../words.js";
import { commandSection } from "./command.js";
import { Form } from "./form.js";
import { colorimetry, sizeFields } from "./image.js";
import { facts, section } from "./parts.js";
import { pictureButton } from "./picture.js";

export function videoSections(entity) {
  return [
    entity.state.video.map((queue) => section(sentence(queue.type), formatForm(entity, queue))),
    isCapture(entity) &&
      !isPasted() && [section("Probe", probeForm(entity)), commandSection(entity)],
  ];
}

export function probeForm(entity) {
  const form = new Form(`${entity.key} probe`, {});
  const button = h("button", {}, "Capture a few frames");
  return form.render(
    () => probe(entity),
    h("div", { class: "buttons" }, button, pictureButton(entity)),
  );
}

function formatForm(entity, { type, format }) {
  const form = new Form(`${entity.key} ${type}`, format);
  const offered = lookup("video.list", { ...entity.address, type }).result?.formats ?? [];
  const chosen = offered.find(({ pixelformat }) => pixelformat === form.value("pixelformat"));
  const options = offered.map(({ pixelformat, fourcc }) => [
    pixelformat,
    pixelformat === fourcc ? fourcc : `${pixelformat} (${fourcc})`,
  ]);
  return form.render(
    (edits) => setValue(entity, "video.set", "format", { type, format: edits }),
    form.choice("pixelformat", "Pixel format", options),
    sizeFields(form, chosen?.sizes),
    colorimetry(form),
    facts({ "Bytes a line": format.bytesperline, "Bytes a frame": format.sizeimage }),
    form.buttons("Set format"),
  );
}

async function probe(entity) {
  const { result, error } = await callDevice("pipeline.probe", { sink: entity.id });
  if (error) return failure(error, entity);
  if (result.ok) return { tone: "ok", text: result.message, changed: false };
  const marks = [{ item: entity, text: result.errno ?? "probe failed" }];
  return { tone: "error", text: result.message, marks };
}

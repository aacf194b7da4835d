// A receiver's EDID: the modes that it offers to its source, and loading another.

import { callDevice, failure } from "../actions.js";
import { h } from "../dom.js";
import { fileField, textOf } from "../files.js";
import { lookup } from "../lookups.js";
import { count } from "../words.js";
import { Form } from "./form.js";
import { hint, section } from "./parts.js";

const MOST_BYTES = 256 * 1024;

export function edidSection(entity) {
  const { result: loaded, error } = lookup("edid.get", entity.address);
  if (!loaded) return error && error.data.kind !== "unsupported" && hint(error.message);
  const ready = lookup("edid.list", { device: undefined }).result?.edids ?? [];
  const present = ready.find(({ edid }) => edid === loaded.edid)?.name ?? ready[0]?.name;
  const locked = entity.state.read_only;
  const form = new Form(`${entity.key} edid`, { name: present, mend: false }, { locked });
  const load = (edid) => set(entity, { edid, fix_checksums: form.value("mend") });
  const loadFile = (file) => {
    form.edit({ file }); // Or it might pass for a second click on what is under way.
    form.submit(async () => {
      if (file.size > 0 && file.size <= MOST_BYTES) return load(await contentOf(file));
      return { tone: "error", text: `${file.name} has ${file.size} bytes, so it is no EDID.` };
    });
  };
  const clear = { type: "button", onclick: () => form.submit(() => load("")) };
  return section(
    "EDID",
    hint(loaded.edid ? `${count(loaded.blocks, "block")}, which offer:` : "None is loaded."),
    h(
      "ul",
      { class: "modes", "aria-label": "Modes" },
      loaded.modes?.map((mode) => h("li", {}, mode)),
    ),
    form.render(
      () => load(form.value("name")),
      form.choice(
        "name",
        "Ready-made",
        ready.map(({ name }) => [name]),
      ),
      hint(ready.find(({ name }) => name === form.value("name"))?.description),
      form.buttons("Load", loaded.edid !== "" && h("button", clear, "Clear")),
      fileField("Or from a file", loadFile),
      form.checkbox("mend", "Mend its checksums"),
    ),
  );
}

async function set(entity, params) {
  const { result, error } = await callDevice("edid.set", { ...entity.address, ...params });
  if (error) return failure(error, entity);
  if (result.adjusted.length > 0) return { tone: "warning", text: "Loaded, with changes." };
  return { tone: "ok", text: result.edid ? "Loaded." : "Cleared." };
}

/** The daemon reads any text that holds an EDID. A binary one goes as hex. */
async function contentOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const text = textOf(bytes);
  if (text.trim() && !text.includes("\0")) return text;
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

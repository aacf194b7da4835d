// Saving a profile: of the connection that was just made, or of the whole device.

import { callDevice, failure } from "../actions.js";
import { lookup } from "../lookups.js";
import { state } from "../store.js";
import { Form } from "./form.js";
import { hint } from "./parts.js";

export function saveForm() {
  const { intent, path, followable } = state.connected ?? {};
  const what = intent ? "plan" : "snapshot";
  const form = new Form("save", { name: "", what, auto: false, follow: false });
  const name = form.value("name").trim();
  const planned = form.value("what") === "plan";
  const { profiles = [] } = lookup("profile.list", { device: undefined }).result ?? {};
  const taken = profiles.some((profile) => profile.name === name);

  const options = [["snapshot", "The whole device, as it is now"]];
  if (intent) options.unshift(["plan", `${path[0]} → ${path.at(-1)}`]);
  const content = planned
    ? { plan: intent, follow: followable && form.value("follow") }
    : { generalize: true };
  return form.render(
    () => save({ name, auto: form.value("auto"), ...content }),
    form.text("name", "Name", { required: true }),
    taken && hint("There is already a profile of this name."),
    form.choice("what", "Settings", options),
    form.checkbox("auto", "Apply it whenever the device appears"),
    planned && followable && form.checkbox("follow", "Follow changes of the signal"),
    form.buttons(taken ? "Replace" : "Save"),
  );
}

async function save(profile) {
  const { result, error } = await callDevice("profile.save", profile);
  return error ? failure(error) : { tone: "ok", text: `Saved as ${result.path}` };
}

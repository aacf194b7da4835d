// Saving a profile: of the connection that was just made, or of the whole device.

import { callDevice, failure } from "../actions.js";
import { call } from "../connection.js";
import { lookup } from "../lookups.js";
import { state } from "../store.js";
import { Form } from "./form.js";
import { hint } from "./parts.js";

const REPLACING = "There is already a profile of this name. What is not set here stays as it is.";

export function saveForm() {
  const { intent, path, followable } = state.connected ?? {};
  const name = state.drafts.get("save")?.name?.trim() ?? "";
  const { profiles = [] } = lookup("profile.list", { device: undefined }).result ?? {};
  const taken = profiles.some((profile) => profile.name === name);
  const old = taken ? lookup("profile.get", { device: undefined, name }).result?.profile : null;
  const what = intent ? "plan" : "snapshot";
  const form = new Form("save", { name: "", what, auto: old?.auto, follow: old?.follow });
  const planned = form.value("what") === "plan";

  const options = [["snapshot", "The whole device, as it is now"]];
  if (intent) options.unshift(["plan", `${path[0]} → ${path.at(-1)}`]);
  const { auto, follow } = form.edits;
  const content = planned ? { plan: intent, follow: followable && follow } : {};
  // One that is on this device keeps its way of matching it, which may be a glob.
  const matches = taken && lookup("profile.status", { name }).result?.profiles.length > 0;
  const device = matches ? old?.device : state.deviceId;
  return form.render(
    () => save({ name, auto, ...content, device }),
    form.text("name", "Name", { required: true }),
    taken && hint(REPLACING),
    form.choice("what", "Settings", options),
    form.checkbox("auto", "Apply it whenever the device appears"),
    planned && followable && form.checkbox("follow", "Follow changes of the signal"),
    form.buttons(taken ? "Replace" : "Save"),
  );
}

async function save(profile) {
  // The form's copy may be out of date, or not have come yet.
  const old = (await call("profile.get", { name: profile.name })).result?.profile;
  // An older snapshot's formats would have the last word over a new plan.
  const { controls, edid } = old?.config ?? {};
  const config = controls?.length || edid?.length ? { controls, edid } : null;
  const beside = profile.plan ? { config } : { generalize: !old?.plan };
  const params = { ...profile, ...beside, keep: Boolean(old) };
  const { result, error } = await callDevice("profile.save", params);
  return error ? failure(error) : { tone: "ok", text: `Saved as ${result.path}`, changed: false };
}

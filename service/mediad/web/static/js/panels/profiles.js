// The daemon's profiles: how each stands, and applying or deleting one.

import { failure, perform } from "../actions.js";
import { call } from "../connection.js";
import { h } from "../dom.js";
import { lookup } from "../lookups.js";
import { canWrite, state, update } from "../store.js";
import { count } from "../words.js";
import { facts, hint, outcome } from "./parts.js";

const KEY = "profiles";
const TONES = { applied: "ok", waiting: "warning", failed: "error", invalid: "error" };

export function profilesPanel() {
  const everywhere = { device: undefined };
  const { result, error } = lookup("profile.list", everywhere);
  const statuses = lookup("profile.status", everywhere).result?.profiles ?? [];
  const entries = result?.profiles.map((profile) =>
    entry(
      profile,
      statuses.filter(({ name }) => name === profile.name),
    ),
  );
  return [
    error && hint(error.message),
    entries?.length === 0 && hint("There are no profiles yet. The Connect tab saves one."),
    outcome(KEY),
    entries?.length > 0 && h("ul", { class: "problems" }, entries),
    h("div", { class: "buttons" }, action("Read the files again", reload)),
  ];
}

function entry({ name, description, device, auto, origin, path, problems }, statuses) {
  // One that is on several devices is applied to the one on show.
  const here = statuses.find((status) => status.device === state.deviceId);
  const shown = here ?? statuses[0];
  const tone = TONES[shown?.state] ?? "plain";
  const told = ({ device, message }) =>
    h("p", {}, statuses.length > 1 ? `${device}: ${message}` : message);
  return h(
    "li",
    { key: name, class: tone, "aria-label": name },
    h("h3", {}, name, shown && h("span", { class: `badge ${tone}` }, shown.state)),
    description !== "" && h("p", {}, description),
    statuses.map(told),
    facts({ Device: device, Applied: auto ? "by itself" : "on request", File: path }),
    h(
      "div",
      { class: "buttons" },
      problems.length === 0 && action("Apply", () => apply(name, here?.device)),
      origin === "state" && deletion(name),
    ),
  );
}

function deletion(name) {
  const ask = (deleting) => ({ disabled: !canWrite(), onclick: () => update({ deleting }) });
  if (state.deleting !== name) return h("button", { class: "quiet", ...ask(name) }, "Delete");
  return [
    h(
      "span",
      { class: "error" },
      action("Delete for good", () => remove(name), "fix"),
    ),
    h("button", { class: "quiet", ...ask(null) }, "Keep"),
  ];
}

function action(text, work, style) {
  const onclick = ({ detail: clicks }) => {
    if (clicks < 2) state.outcomes.delete(KEY); // Another button's work may still be under way.
    perform(KEY, work);
  };
  return h("button", { class: style, disabled: !canWrite(), onclick }, text);
}

async function apply(name, device) {
  const { result, error } = await call("profile.apply", { name, device });
  if (error) return failure(error);
  const written = result.steps.filter((step) => step.outcome === "written");
  const text = `${name}: ${result.status.message}. Changed ${count(written.length, "setting")}.`;
  return { tone: TONES[result.status.state] ?? "ok", text };
}

async function remove(name) {
  update({ deleting: null });
  const { error } = await call("profile.delete", { name });
  return error ? failure(error) : { tone: "ok", text: `Deleted ${name}.`, changed: false };
}

async function reload() {
  const { error } = await call("profile.reload");
  return error ? failure(error) : { tone: "ok", text: "The files have been read." };
}

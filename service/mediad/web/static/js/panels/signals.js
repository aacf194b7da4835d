// What a receiver takes in: digital video timings, or an analog standard.

import { setValue } from "../actions.js";
import { h } from "../dom.js";
import { lookup } from "../lookups.js";
import { rounded, spaced, timings } from "../words.js";
import { Form } from "./form.js";
import { facts, section } from "./parts.js";

export function timingsSection(entity) {
  const { timings: current, detected, signal } = entity.state.receiver;
  const describe = (t) => `${timings(t)}, ${rounded(t.pixelclock / 1e6)} MHz`;
  const offered = lookup("timings.list", entity.address).result?.timings ?? [];
  const byText = new Map([...offered, current].map((t) => [describe(t), t]));
  const input = detected ? describe(detected) : signal && spaced(signal);
  return section(
    "Timings",
    facts({ Detected: input }),
    signalForm(entity, "timings", describe(current), byText),
  );
}

export function standardSection(entity) {
  const { standard: current } = entity.state;
  const offered = lookup("standard.list", entity.address).result?.standards ?? [];
  const byText = new Map([...offered.map(({ standard }) => standard), current].map((s) => [s, s]));
  return section("Analog standard", signalForm(entity, "standard", current, byText));
}

/** Choose among `values`, by their text, or take what is at the input. */
function signalForm(entity, name, current, values) {
  const locked = entity.state.read_only;
  const form = new Form(`${entity.key} ${name}`, { [name]: current }, { locked });
  const set = (value) => setValue(entity, `${name}.set`, name, { [name]: value });
  const onclick = () => form.submit(() => set("detected"));
  return form.render(
    () => set(values.get(form.value(name))),
    form.choice(
      name,
      "Set to",
      [...values.keys()].map((text) => [text]),
    ),
    form.buttons(`Set ${name}`, h("button", { type: "button", onclick }, "Use detected")),
  );
}

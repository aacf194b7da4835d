// A link, and switching it.

import { perform, setValue } from "../actions.js";
import { h } from "../dom.js";
import { canWrite } from "../store.js";
import { formatLines, linkState } from "../words.js";
import { facts, heading, hint, reference, section, setback } from "./parts.js";
import { problemList } from "./problems.js";

export function linkPanel(link) {
  return [
    heading("Link", link.label),
    facts({ State: linkState(link), Dynamic: link.dynamic && "can be switched while streaming" }),
    link.immutable ? hint("The driver does not let this link be switched.") : linkSwitch(link),
    problemList(link.problems),
    section("Source", end(link.source)),
    section("Sink", end(link.sink)),
  ];
}

/** A button that enables or disables a link, after any other `content`. */
export function linkSwitch(link, content) {
  const action = link.enabled ? "Disable" : "Enable";
  const onclick = () =>
    perform(link.key, () => setValue(link, "link.set", "enabled", { enabled: !link.enabled }));
  const props = { "aria-label": `${action} ${link.label}`, disabled: !canWrite(), onclick };
  const button = link.immutable ? hint("immutable") : h("button", props, action);
  return [h("div", { key: link.key, class: "switch" }, content, button), setback(link.key)];
}

function end(pad) {
  const formats = [...pad.streams, ...pad.entity.state.video].filter(({ format }) => format);
  const lines = formats.map(({ format }) => h("div", {}, formatLines(format).join(" ")));
  return facts({ Pad: reference(pad), Format: lines.length > 0 && lines });
}

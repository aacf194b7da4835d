// A link, and switching it.

import { setValue } from "../actions.js";
import { h } from "../dom.js";
import { formatLines, linkState } from "../words.js";
import { Form } from "./form.js";
import { facts, heading, hint, reference, section } from "./parts.js";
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
  const form = new Form(link.key, {}, { locked: link.immutable });
  const action = link.enabled ? "Disable" : "Enable";
  const button = link.immutable
    ? h("span", { class: "hint" }, "immutable")
    : h("button", { "aria-label": `${action} ${link.label}` }, action);
  return form.render(
    () => setValue(link, "link.set", "enabled", { enabled: !link.enabled }),
    h("div", { class: "switch" }, content, button),
  );
}

function end(pad) {
  const formats = [...pad.streams, ...pad.entity.state.video].filter(({ format }) => format);
  const lines = formats.map(({ format }) => h("div", {}, formatLines(format).join(" ")));
  return facts({ Pad: reference(pad), Format: lines.length > 0 && lines });
}

// The command with which another program captures from a video node.

import { h } from "../dom.js";
import { lookup } from "../lookups.js";
import { state, update } from "../store.js";
import { hint, section } from "./parts.js";

const TOOLS = { gstreamer: "GStreamer", ffmpeg: "ffmpeg", "v4l2-ctl": "v4l2-ctl" };

export function commandSection(sink, title = "Capture command") {
  const { result, error } = lookup("pipeline.command", { sink: sink.id, tool: state.tool });
  const plain = { type: "button", class: "reference" };
  const choice = ([tool, name]) =>
    h(
      "button",
      { ...plain, "aria-pressed": tool === state.tool, onclick: () => update({ tool }) },
      name,
    );
  const copyText = state.copied === result?.command ? "Copied" : "Copy";
  return section(
    title,
    h(
      "div",
      { class: "tools" },
      Object.entries(TOOLS).map(choice),
      h("span", { class: "spacer" }),
      result && h("button", { ...plain, onclick: copy }, copyText),
    ),
    result && h("pre", { class: "command" }, result.command),
    result?.notes.map(hint),
    error && h("p", { class: "outcome warning" }, error.message),
  );
}

/** The clipboard API is there only with TLS or on localhost, and a board often has neither. */
function copy({ target }) {
  const command = target.closest("section").querySelector(".command");
  getSelection().selectAllChildren(command);
  if (document.execCommand("copy")) update({ copied: command.textContent });
}

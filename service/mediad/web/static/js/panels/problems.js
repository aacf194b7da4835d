// What the check found: why streaming would fail, and the fixes.

import { applyConfig, perform } from "../actions.js";
import { h } from "../dom.js";
import { canWrite } from "../store.js";
import { count, differing, sentence } from "../words.js";
import { reference, setback } from "./parts.js";

const ALL = "every fix";

export function checkPanel({ check, problems }) {
  if (check.error) return verdict("unknown", "The check failed", check.error.message);
  const errors = problems.filter(({ severity }) => severity === "error").length;
  const fixAll = errors > 1 && fixButton({ key: ALL, fix: check.result.fix }, "Fix all");
  return [
    errors > 0
      ? verdict("error", count(errors, "error"), "Streaming through these would fail.", fixAll)
      : verdict("ok", "No errors", "Nothing that the check can see would stop streaming."),
    setback(ALL),
    problemList(problems),
  ];
}

export function problemList(problems) {
  return problems.length > 0 && h("ul", { class: "problems" }, problems.map(entry));
}

export function fixButton({ key, fix, item }, text = "Fix") {
  const props = {
    class: "fix",
    disabled: !canWrite(),
    "aria-label": item && `${text} ${item.label}`,
    onclick: () => perform(key, () => applyConfig(fix)),
  };
  return fix && h("button", props, text);
}

function verdict(tone, title, text, button) {
  const words = h("div", {}, h("h2", {}, title), h("p", {}, text));
  return h("div", { class: `verdict ${tone}` }, words, button);
}

function entry(problem) {
  const { key, severity, kind, message, item, source, sink, fields } = problem;
  const end = (has) => {
    const lines = differing(has, fields);
    return (
      lines.length > 0 && [h("dt", {}, `${has.entity}:${has.pad}`), h("dd", {}, lines.join(" "))]
    );
  };
  return h(
    "li",
    { key, class: severity },
    h("h3", {}, sentence(kind), h("span", { class: `badge ${severity}` }, severity)),
    h("p", {}, message),
    h("dl", {}, end(source), end(sink)),
    h(
      "div",
      { class: "buttons" },
      fixButton(problem),
      item && reference(item, `Inspect ${item.kind}`),
    ),
    setback(key),
  );
}

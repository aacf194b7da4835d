// What the check found: why streaming would fail, and the fixes.

import { applyConfig, perform } from "../actions.js";
import { h } from "../dom.js";
import { canWrite } from "../store.js";
import { comparison, count, sentence } from "../words.js";
import { reference, setback } from "./parts.js";

const ALL = "every fix";

export function checkPanel({ check, problems }) {
  if (check.error) return verdict("unknown", "The check failed", check.error.message);
  const errors = problems.filter(({ severity }) => severity === "error").length;
  const fixAll = errors > 1 && fixButton({ key: ALL, fix: check.result.fix }, "Fix all");
  const remark = problems.length > 0 ? "But mind what follows." : "Every path in use is sound.";
  return [
    errors > 0
      ? verdict("error", count(errors, "error"), "Streaming through these would fail.", fixAll)
      : verdict(problems[0]?.severity ?? "ok", "No errors", remark),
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

/** The daemon's messages put a command in backticks. */
function withCode(message) {
  return message.split(/`(mediad [^`]*)`/).map((part, n) => (n % 2 ? h("code", {}, part) : part));
}

function entry(problem) {
  const { key, severity, kind, message, item } = problem;
  const row = ([label, lines]) => [h("dt", {}, label), h("dd", {}, lines.join(", "))];
  return h(
    "li",
    { key, class: severity },
    h("h3", {}, sentence(kind), h("span", { class: `badge ${severity}` }, severity)),
    h("p", {}, withCode(message)),
    h("dl", {}, comparison(problem).map(row)),
    (item || problem.fix) &&
      h(
        "div",
        { class: "buttons" },
        fixButton(problem),
        item && reference(item, `Inspect ${item.kind}`),
      ),
    setback(key),
  );
}

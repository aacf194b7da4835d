// What the check found: why streaming would fail, and the fixes.

import { perform } from "../actions.js";
import { h } from "../dom.js";
import { applyFix, findFixes, knownFix, mayHaveFix } from "../fixes.js";
import { lookup } from "../lookups.js";
import { canWrite } from "../store.js";
import { change, comparison, count, sentence } from "../words.js";
import { hint, reference, setback } from "./parts.js";

const ALL = "every fix";
const PREVIEW = "preview of fixes";
const CAVEAT =
  "Generic drivers stand in for this board's own, so what a dump does not show is not checked.";

export function checkPanel({ check, problems, warnings }) {
  if (check.error) return verdict("unknown", "The check failed", check.error.message);
  const errors = problems.filter(({ severity }) => severity === "error").length;
  const fixAll = errors > 1 && fixButton({ key: ALL, isAll: true }, "Fix all");
  const onclick = () => findFixes(PREVIEW);
  const isUnasked = (problem) => mayHaveFix(problem) && !knownFix(problem);
  const preview = problems.some(isUnasked) && h("button", { onclick }, "Show the fixes");
  const remark = problems.length > 0 ? "But mind what follows." : "Every path in use is sound.";
  return [
    errors > 0
      ? verdict("error", count(errors, "error"), "Streaming through these would fail.", fixAll)
      : verdict(problems[0]?.severity ?? "ok", "No errors", remark),
    setback(ALL),
    warnings && [CAVEAT, ...warnings].map(hint),
    preview && h("div", { class: "buttons" }, preview),
    setback(PREVIEW),
    problemList(problems),
  ];
}

export function problemList(problems) {
  return problems.length > 0 && h("ul", { class: "problems" }, problems.map(entry));
}

export function fixButton(problem, text = "Fix") {
  const { key, item } = problem;
  const what = item ? `Fixed ${item.label}` : "Fixed";
  const lines = changesOf(problem).map((one) => `${one.target}: ${change(one)}`);
  const props = {
    title: lines.join("\n") || undefined,
    class: "fix",
    disabled: !canWrite(),
    "aria-label": item && `${text} ${item.label}`,
    onclick: () => perform(key, () => applyFix(problem, what)),
  };
  return mayHaveFix(problem) && h("button", props, text);
}

/** The settings that a problem's fix would change. A pasted board's came with it. */
function changesOf(problem) {
  const fix = knownFix(problem);
  if (!fix) return [];
  return problem.changes ?? lookup("pipeline.diff", { config: fix }).result?.differences ?? [];
}

function changeList(problem) {
  const row = (one) => h("li", {}, h("span", {}, one.target), h("code", {}, change(one)));
  const rows = changesOf(problem).map(row);
  const label = "The fix changes";
  return rows.length > 0 && [hint(label), h("ol", { class: "changes", "aria-label": label }, rows)];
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
    changeList(problem),
    (item || mayHaveFix(problem)) &&
      h(
        "div",
        { class: "buttons" },
        fixButton(problem),
        item && reference(item, `Inspect ${item.kind}`),
      ),
    setback(key),
  );
}

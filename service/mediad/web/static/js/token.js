// Asks for a token, where the daemon wants one.

import { hasToken, useToken } from "./connection.js";
import { h } from "./dom.js";
import { update } from "./store.js";

export function tokenPrompt() {
  const onsubmit = (event) => {
    event.preventDefault();
    update({ connection: "connecting" });
    useToken(event.target.elements.token.value.trim());
  };
  // Unlike the autofocus attribute, this also works when the prompt comes back.
  queueMicrotask(() => document.getElementById("token")?.focus());
  return h(
    "form",
    { class: "token", onsubmit },
    h("h2", {}, "This daemon needs a token"),
    h("p", { class: "hint" }, "Paste one from its token file. It is kept until this tab closes."),
    h(
      "label",
      { class: "field" },
      h("span", {}, "Token"),
      h("input", { id: "token", type: "password", required: true, maxlength: 1024 }),
    ),
    hasToken() && h("p", { class: "outcome error", role: "alert" }, "That token was not accepted."),
    h("button", { class: "primary" }, "Connect"),
  );
}

// Puts the page together, and draws it again whenever the state changes.

import { footer, header } from "./bars.js";
import { h, render } from "./dom.js";
import { canvas } from "./graph/canvas.js";
import { settleView } from "./graph/viewport.js";
import { followControls, start } from "./live.js";
import { dropUnusedLookups } from "./lookups.js";
import { sidebar } from "./panels/sidebar.js";
import { onUpdate, state, update } from "./store.js";
import { tokenPrompt } from "./token.js";

const page = document.getElementById("page");

function draw() {
  const locked = state.connection === "locked";
  const content = locked ? tokenPrompt() : [canvas(), state.board && sidebar()];
  render(page, [header(), h("main", {}, content), footer()]);
  settleView();
  dropUnusedLookups();
  followControls(!document.hidden && page.querySelector(".controls") !== null);
  document.title = state.board ? `${state.board.device.model} · mediad` : "mediad";
}

onUpdate(draw);
document.addEventListener("visibilitychange", () => update());
update();
start();

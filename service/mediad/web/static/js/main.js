// Puts the page together, and draws it again whenever the state changes.

import { footer, header } from "./bars.js";
import { h, render } from "./dom.js";
import { dumpPrompt } from "./dump.js";
import { canvas } from "./graph/canvas.js";
import { settleView } from "./graph/viewport.js";
import { followControls, start } from "./live.js";
import { dropUnusedLookups } from "./lookups.js";
import { pictureColumn } from "./panels/picture.js";
import { sidebar } from "./panels/sidebar.js";
import { onUpdate, state, update } from "./store.js";
import { tokenPrompt } from "./token.js";

const page = document.getElementById("page");

function content() {
  if (state.connection === "locked") return tokenPrompt();
  if (state.pasting) return dumpPrompt();
  return [canvas(), pictureColumn(), state.board && sidebar()];
}

function draw() {
  render(page, [header(), h("main", {}, content()), footer()]);
  settleView();
  dropUnusedLookups();
  followControls(!document.hidden && page.querySelector(".controls") !== null);
  document.title = state.board ? `${state.board.device.model} · mediad` : "mediad";
}

onUpdate(draw);
document.addEventListener("visibilitychange", () => update());
update();
start();

// The picture of the device.

import { classes, h } from "../dom.js";
import { state, update } from "../store.js";
import { callouts, placeCallouts } from "./callouts.js";
import { card } from "./cards.js";
import { midpoint } from "./curves.js";
import { mark } from "./item.js";
import { onKey, readingOrder } from "./keys.js";
import { arrange } from "./layout.js";
import { links } from "./links.js";
import { legend, toolbar } from "./tools.js";
import { expectContent, gestures, reveal } from "./viewport.js";

const TROUBLE = {
  lost: "The daemon does not answer. The page keeps trying.",
  refused: "The daemon refuses pages from this address. Add it to the daemon's allowed origins.",
};

export function canvas() {
  const scene = state.board && arrange(state.board, state.activeOnly);
  const trouble = TROUBLE[state.connection] ?? state.failure;
  return h(
    "section",
    { class: classes("canvas", trouble && "stale"), "aria-label": "Graph" },
    scene && [toolbar(scene), viewport(scene), legend()],
    trouble && h("p", { class: "notice", role: "alert" }, trouble),
    !trouble && !scene?.entities.length && h("p", { class: "notice quiet" }, emptiness(scene)),
  );
}

function emptiness(scene) {
  if (!scene) return "Reading the device…";
  return state.activeOnly ? "No path is active." : "This device has no entities.";
}

function viewport(scene) {
  const problems = placeCallouts(scene);
  expectContent(scene, [...scene.cards.values(), ...problems.flatMap(({ box }) => box || [])]);
  if (!isShown(scene.board.items.get(state.cursor), scene)) {
    state.cursor = readingOrder(scene)[0]?.key;
  }
  const linkMark = (link) => {
    const { x, y } = midpoint(scene.routes.get(link.key));
    return mark(link, { left: x + 12, top: y - 9 });
  };
  return h(
    "div",
    {
      key: "viewport",
      class: "viewport",
      role: "application",
      "aria-label": "Entities, pads and links. Arrow keys move, and Enter inspects.",
      tabindex: -1,
      onkeydown: (event) => onKey(event, scene),
      ...gestures,
    },
    h(
      "div",
      { class: classes("scene", scene.metrics.dense && "dense") },
      links(scene),
      scene.entities.map((entity) => card(entity, scene)),
      callouts(problems),
      scene.links.map(linkMark),
    ),
  );
}

function isShown(item, { cards, routes }) {
  return item && (routes.has(item.key) || cards.has((item.entity ?? item).key));
}

document.addEventListener("focusin", ({ target, relatedTarget }) => {
  if (!target.closest(".scene")) return;
  // With no `relatedTarget`, a redraw is giving the focus back, which must not move the view.
  if (relatedTarget && target.matches(":focus-visible")) reveal(target);
  if (target.dataset.item) update({ cursor: target.dataset.item });
});

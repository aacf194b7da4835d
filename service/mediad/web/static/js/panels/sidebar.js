// The tabs beside the graph.

import { h } from "../dom.js";
import { elementOf } from "../graph/item.js";
import { isPasted, state, update } from "../store.js";
import { undoBar } from "../undo.js";
import { connectPanel } from "./connect.js";
import { entityPanel } from "./entity.js";
import { linkPanel } from "./link.js";
import { padPanel } from "./pad.js";
import { facts, heading, hint, section } from "./parts.js";
import { checkPanel } from "./problems.js";
import { profilesPanel } from "./profiles.js";

const INSPECTORS = { entity: entityPanel, pad: padPanel, link: linkPanel };
const TABS = {
  check: { title: "Check", panel: checkPanel },
  inspect: { title: "Inspect", panel: inspectPanel },
  connect: { title: "Connect", panel: connectPanel },
  profiles: { title: "Profiles", panel: profilesPanel },
};

export function sidebar() {
  const { board, selected } = state;
  const tabs = isPasted() ? ["check", "inspect"] : Object.keys(TABS);
  const tab = (state.tab = tabs.includes(state.tab) ? state.tab : tabs[0]);
  const onkeydown = ({ key }) => key === "Escape" && elementOf(state.cursor)?.focus();
  return h(
    "aside",
    { onkeydown },
    h("div", { class: "tabs", role: "tablist" }, tabs.map(tabButton)),
    undoBar(),
    h(
      "div",
      { id: "panel", role: "tabpanel", "aria-labelledby": `tab-${tab}`, tabindex: -1 },
      h(
        "div",
        { key: tab === "inspect" ? selected : tab, class: "content" },
        TABS[tab].panel(board),
      ),
    ),
  );
}

function tabButton(name, index, names) {
  const current = name === state.tab;
  const { problems } = state.board;
  const onkeydown = ({ key }) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (!step) return;
    const tab = names.at((index + step) % names.length);
    document.getElementById(`tab-${tab}`).focus();
    update({ tab });
  };
  const props = {
    id: `tab-${name}`,
    role: "tab",
    "aria-selected": current,
    tabindex: current ? 0 : -1,
  };
  const worst = problems.filter(({ severity }) => severity === problems[0].severity);
  const counted = name === "check" && worst.length > 0;
  return h(
    "button",
    { ...props, onclick: () => update({ tab: name }), onkeydown },
    TABS[name].title,
    counted && h("span", { class: `count ${worst[0].severity}` }, worst.length),
  );
}

function inspectPanel(board) {
  const item = board.items.get(state.selected);
  return item ? INSPECTORS[item.kind](item) : devicePanel(board);
}

function devicePanel({ device, entities, links }) {
  const enabled = links.filter((link) => link.enabled).length;
  return [
    heading("Device", device.model),
    facts({
      Id: device.id,
      Node: device.path,
      Driver: `${device.driver} ${device.driver_version}`,
      Bus: device.bus_info,
      Serial: device.serial,
      Entities: entities.length,
      Links: `${links.length}, ${enabled} enabled`,
    }),
    hint("Select an entity, a pad or a link to see it here."),
    section(
      "Keys on the graph",
      facts({
        "← →": "follow the picture's way",
        "↑ ↓": "other entities, pads or links",
        Enter: "inspect; Esc comes back",
        "Shift arrows": "pan",
        "+ − 0": "zoom in, out, to fit",
        a: "active paths only",
        "/": "find an entity",
      }),
    ),
  ];
}

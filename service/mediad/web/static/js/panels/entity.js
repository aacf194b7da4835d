// An entity: what it is, and whichever of routes, timings, formats and controls it has.

import { h } from "../dom.js";
import { rounded, spaced } from "../words.js";
import { controlsSection } from "./controls.js";
import { edidSection } from "./edid.js";
import { facts, heading, reference } from "./parts.js";
import { routesSection } from "./routes.js";
import { standardSection, timingsSection } from "./signals.js";
import { videoSections } from "./video.js";

export function entityPanel(entity) {
  const { state, primary } = entity;
  const pads = (side) => side.length > 0 && side.map((pad) => reference(pad, `pad ${pad.index}`));
  return [
    heading(spaced(entity.function), entity.name),
    facts({
      Id: entity.id,
      Node: entity.node ?? "none",
      Rate: state.fps && `${rounded(state.fps)} fps`,
      Access: state.read_only && "read-only",
      "Belongs to": primary && reference(primary),
      Sinks: pads(entity.sinks),
      Sources: pads(entity.sources),
    }),
    state.errors.map((message) => h("p", { class: "outcome error" }, message)),
    state.routes && routesSection(entity),
    state.receiver?.timings && timingsSection(entity),
    state.receiver && edidSection(entity),
    state.standard !== null && standardSection(entity),
    videoSections(entity),
    entity.node && controlsSection(entity),
  ];
}

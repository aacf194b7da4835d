// The bars above and below: which device this is, how the connection stands, what happened last.

import { h } from "./dom.js";
import { askForDump } from "./dump.js";
import { showDevice } from "./live.js";
import { isPasted, state } from "./store.js";
import { sentence, spaced } from "./words.js";

const CONNECTION = {
  connecting: "Connecting…",
  live: "Live",
  lost: "Reconnecting…",
  locked: "Token needed",
  refused: "Refused",
};

export function header() {
  const { server, connection } = state;
  const pasted = [...state.dumps.values()].map(({ device }) => ({ ...device, path: device.id }));
  const devices = [...state.devices, ...pasted];
  const device = devices.find(({ id }) => id === state.deviceId);
  const badge = (text, tone) => h("span", { class: `badge ${tone}` }, text);
  return h(
    "header",
    {},
    h("h1", {}, h("img", { src: "icon.svg", alt: "" }), "mediad"),
    devices.length > 0 && deviceChoice(devices, device),
    device && h("span", { class: "about" }, [device.driver, device.bus_info].join("  ·  ")),
    h("span", { key: "spacer", class: "spacer" }),
    device?.stalled && badge("Stalled", "error"),
    connection === "live" && h("button", { class: "quiet", onclick: askForDump }, "Paste a dump"),
    isPasted() && badge("Pasted", "warning"),
    server?.simulated && badge("Simulated", "plain"),
    server?.access === "read_only" && badge("Read-only", "warning"),
    h(
      "span",
      { key: "connection", class: `connection ${connection}`, role: "status" },
      CONNECTION[connection],
    ),
  );
}

export function footer() {
  const { lastOutcome, lastEvent, server } = state;
  return h(
    "footer",
    {},
    h("span", { class: `last ${lastOutcome?.tone ?? ""}`, role: "status" }, lastOutcome?.text),
    h("span", { class: "event" }, lastEvent && describe(lastEvent)),
    h("span", {}, server && `mediad ${server.version}`),
  );
}

function deviceChoice(devices, present) {
  return h(
    "select",
    { "aria-label": "Device", onchange: ({ target }) => showDevice(target.value) },
    !present && h("option", { selected: true, disabled: true }, state.deviceId),
    devices.map(({ id, model, path }) =>
      h("option", { key: id, value: id, selected: id === state.deviceId }, `${model} (${path})`),
    ),
  );
}

function describe(event) {
  const details = [
    event.device !== state.deviceId && event.device,
    event.entity,
    event.control,
    event.profile,
    event.state && spaced(event.state),
    event.method && `${event.method} by ${event.client}`,
  ];
  const time = event.time.toLocaleTimeString([], { hourCycle: "h23" });
  return [time, sentence(event.type), ...details.filter(Boolean)].join("  ·  ");
}

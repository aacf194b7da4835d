// The column that shows the picture, and what the probe said of it.

import { isCapture } from "../board.js";
import { classes, h } from "../dom.js";
import { closePicture, likelySink, renewPicture, showPicture } from "../picture.js";
import { canWrite, state } from "../store.js";
import { rounded } from "../words.js";
import { commandSection } from "./command.js";
import { facts, hint } from "./parts.js";
import { fixButton } from "./problems.js";

const NOT_GRANTED =
  "This token may not see pictures. Its line in the token file needs picture=yes.";

/** A button that shows what `entity` sends or takes, if a video node has that. */
export function pictureButton(entity, text = "Show the picture") {
  const sink = likelySink(state.board, entity);
  const props = { type: "button", disabled: !canWrite(), onclick: () => showPicture(sink) };
  return sink && h("button", props, text);
}

export function pictureColumn() {
  const sinks = state.board?.entities.filter(isCapture) ?? [];
  const sink = sinks.find(({ id }) => id === state.picture?.sink);
  if (!sink) return null;
  const onchange = ({ target }) => showPicture(sinks[target.selectedIndex]);
  const options = sinks.map((one) => h("option", { selected: one === sink }, one.name));
  return h(
    "section",
    { key: "picture", class: "picture", "aria-label": "Picture" },
    h(
      "div",
      { class: "bar" },
      h("select", { "aria-label": "Picture from", disabled: !canWrite(), onchange }, options),
      h("button", { disabled: !canWrite(), onclick: renewPicture }, "Take again"),
      h(
        "button",
        { class: "quiet", "aria-label": "Close the picture", onclick: closePicture },
        "×",
      ),
    ),
    h("div", { class: "content" }, report(sink), commandSection(sink)),
  );
}

function report(sink) {
  const { result, error, taking } = state.picture;
  const { picture, frame_rate: rate, expected_frame_rate: expected } = result ?? {};
  const source = picture && `data:image/png;base64,${picture.png}`;
  const blank = taking ? "Taking a picture…" : "No picture";
  const fault = result?.problems.find(({ fix }) => fix);
  const tone = result?.ok ? (result.symptoms.length > 0 ? "warning" : "ok") : "error";
  const download = `${sink.name.replace(/[^\w-]+/g, "-")}.png`;
  return [
    h(
      "figure",
      { class: classes(taking && "taking"), "aria-busy": Boolean(taking) },
      picture ? h("img", { src: source, alt: `The picture from ${sink.name}` }) : blank,
    ),
    (result ?? error) && h("p", { class: `outcome ${tone}` }, (result ?? error).message),
    fault && h("div", { class: "buttons error" }, fixButton({ key: "picture", fix: fault.fix })),
    !state.server.picture && hint(NOT_GRANTED),
    picture?.note && hint(`${picture.note}.`),
    facts({
      Node: sink.node,
      Rate: rate && `${rounded(rate)} fps${expected ? `, of ${rounded(expected)} expected` : ""}`,
      File: picture && h("a", { href: source, download }, download),
    }),
  ];
}

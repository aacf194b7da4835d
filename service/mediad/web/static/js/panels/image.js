// The fields that a pad's format and a video node's have in common.

import { h } from "../dom.js";
import { size } from "../words.js";
import { row } from "./form.js";
import { hint } from "./parts.js";

const COLORIMETRY = {
  field: "Field",
  colorspace: "Colorspace",
  ycbcr_enc: "Y'CbCr encoding",
  quantization: "Quantization",
  xfer_func: "Transfer function",
};

/** Width and height, with a button for each discrete size on offer, and the limits of each range. */
export function sizeFields(form, sizes = []) {
  const ranges = sizes.map((range) => [
    { width: range.min_width, height: range.min_height },
    { width: range.max_width, height: range.max_height },
  ]);
  const isDiscrete = ([least, most]) => size(least) === size(most);
  const present = size({ width: form.value("width"), height: form.value("height") });
  const chip = ([mode]) =>
    h(
      "button",
      { type: "button", "aria-pressed": size(mode) === present, onclick: () => form.edit(mode) },
      size(mode),
    );
  return [
    row(form.integer("width", "Width"), form.integer("height", "Height")),
    h("div", { class: "chips" }, ranges.filter(isDiscrete).map(chip)),
    ranges.filter((range) => !isDiscrete(range)).map((range) => hint(range.map(size).join(" to "))),
  ];
}

export function colorimetry(form) {
  const fields = Object.entries(COLORIMETRY).map(([name, label]) => form.text(name, label));
  const summary = `Field ${form.value("field")}, colorspace ${form.value("colorspace")}`;
  return h("details", {}, h("summary", {}, summary), row(fields.slice(0, 2)), row(fields.slice(2)));
}

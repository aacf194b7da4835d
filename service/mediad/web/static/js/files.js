// Files that the user chooses.

import { h } from "./dom.js";

export function fileField(label, chosen) {
  const onchange = ({ target }) => {
    if (target.files[0]) chosen(target.files[0]);
    target.value = ""; // So that the same file can be chosen again.
  };
  const input = h("input", { type: "file", onchange });
  return h("label", { key: label, class: "field" }, h("span", {}, label), input);
}

/** Decode UTF-8, or the UTF-16 that Windows writes, with or without its byte order mark. */
export function textOf(bytes) {
  const [first, second] = bytes;
  const isText = (byte) => byte > 0 && byte < 0x80;
  let encoding = "utf-8";
  if ((first === 0xff && second === 0xfe) || (isText(first) && second === 0)) encoding = "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && isText(second))) encoding = "utf-16be";
  return new TextDecoder(encoding).decode(bytes);
}

// How the API's values are written for people.

export const size = ({ width, height }) => `${width}×${height}`;
export const rect = (r) => `(${r.left},${r.top}) ${size(r)}`;
export const fraction = ({ numerator, denominator }) => `${numerator}/${denominator}`;
export const spaced = (name) => String(name).replaceAll("_", " ");
export const count = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;
export const rounded = (number) => Number(number.toFixed(2));

export function sentence(name) {
  return spaced(name).replace(/^./, (first) => first.toUpperCase());
}

export function frameRate({ numerator, denominator }) {
  return numerator ? `${rounded(denominator / numerator)} fps` : "no rate";
}

/** A pad's or a video node's format, as its encoding and its size. */
export function formatLines(format) {
  return [String(format.code ?? format.pixelformat), size(format)];
}

export function timings(t) {
  const width = t.width + t.hfrontporch + t.hsync + t.hbackporch;
  let height = t.height + t.vfrontporch + t.vsync + t.vbackporch;
  if (t.interlaced) height = (height + t.il_vfrontporch + t.il_vsync + t.il_vbackporch) / 2;
  const rate = width && height ? rounded(t.pixelclock / (width * height)) : 0;
  return `${size(t)}${t.interlaced ? "i" : "p"}${rate}`;
}

export function linkState({ enabled, immutable }) {
  if (!enabled) return "disabled";
  return immutable ? "immutable" : "enabled";
}

/** What one end of a problem has, in the fields that differ: a line for each. */
export function differing(end, fields) {
  const has = end?.value;
  if (!has) return [];
  if ("pixelclock" in has) return [timings(has)];
  const lines = fields.map((field) => {
    if (field === "width" || field === "height") return size(has);
    if (field === "code" || field === "pixelformat") return formatLines(has)[0];
    return field in has && `${field} ${plain(has[field])}`;
  });
  return [...new Set(lines.filter(Boolean))];
}

/** Any JSON value, without the punctuation. */
export function plain(value) {
  if (Array.isArray(value)) return value.map(plain).join(", ");
  if (value === null || typeof value !== "object") return String(value ?? "nothing");
  if ("numerator" in value) return fraction(value);
  return Object.entries(value)
    .map(([name, part]) => `${name} ${plain(part)}`)
    .join(" ");
}

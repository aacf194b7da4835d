// How the API's values are written for people.

export const size = ({ width, height }) => `${width}×${height}`;
export const rect = (r) => `(${r.left},${r.top}) ${size(r)}`;
export const fraction = ({ numerator, denominator }) => `${numerator}/${denominator}`;
export const spaced = (name) => String(name).replaceAll("_", " ");
export const count = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;
export const rounded = (number) => Number(number.toFixed(2));

/** Seconds or a factor, by the `unit` of a control's `real`. */
export function quantity(value, unit) {
  const digits = (number) => Number(number.toPrecision(4));
  if (unit === "x") return `${digits(value)}x`;
  if (digits(value) >= 1) return `${digits(value)}s`;
  return digits(value) >= 1e-3 ? `${digits(value * 1e3)}ms` : `${digits(value * 1e6)}us`;
}

/** A control's real value, and a gain in decibels too. */
export function realValue({ value, unit }) {
  const decibels = unit === "x" && value > 0 && `${Number((20 * Math.log10(value)).toFixed(1))}dB`;
  return quantity(value, unit) + (decibels ? ` (${decibels})` : "");
}

export function sentence(name) {
  return spaced(name).replace(/^./, (first) => first.toUpperCase());
}

export function frameRate({ numerator, denominator }) {
  return numerator ? `${rounded(denominator / numerator)} fps` : "no rate";
}

/** The fields that each of `formatLines` shows. */
export const LINE_FIELDS = [
  ["code", "pixelformat"],
  ["width", "height"],
];

/** A pad's or a video node's format, as its encoding and its size. */
export function formatLines(format) {
  const code = format.code ?? format.pixelformat;
  const text = typeof code === "number" ? `0x${code.toString(16).padStart(4, "0")}` : String(code);
  return [text, size(format)];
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

/** What each end of a problem has where they differ, as `[label, lines]`. */
export function comparison({ kind, source, sink, fields }) {
  if (fields.length === 0) return [];
  if (kind === "timings_mismatch") {
    return [
      ["input", [timings(source.value)]],
      ["set to", [timings(sink.value)]],
    ];
  }
  return Object.entries({ source, sink }).map(([side, end]) => [side, differing(end, fields)]);
}

function differing({ value, stream }, fields) {
  if (fields.includes("stream")) return [`${value ? "" : "no "}stream ${stream}`];
  const differs = (names) => names.some((name) => fields.includes(name));
  const gist = formatLines(value).filter((_, line) => differs(LINE_FIELDS[line]));
  const others = fields.filter((field) => !LINE_FIELDS.flat().includes(field));
  return [gist.join(" "), ...others.map((field) => `${field} ${value[field]}`)].filter(Boolean);
}

/** A setting that is not in place, as what it is and what it would become. */
export function change({ value, wanted, fields }) {
  const part = (setting) => {
    const image = setting.format ?? setting;
    if ("enabled" in setting) return setting.enabled ? "enabled" : "disabled";
    if ("routes" in setting) return setting.routes.map(route).join(", ") || "no routes";
    if (setting.timings === "detected") return "those detected";
    if ("pixelclock" in setting) return timings(setting);
    if ("code" in image || "pixelformat" in image)
      return differing({ value: image }, fields).join(", ");
    return plain(setting);
  };
  return `${value ? part(value) : "unset"} → ${part({ ...value, ...wanted })}`;
}

function route(r) {
  const ends = `${r.sink_pad}/${r.sink_stream}:${r.source_pad}/${r.source_stream}`;
  return r.active ? ends : `${ends} (inactive)`;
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

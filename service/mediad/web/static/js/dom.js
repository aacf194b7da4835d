// Views are functions that describe elements with `h`. `patch` then changes only what differs on
// the page, so that focus, scroll positions and carets survive a redraw. Strings only ever become
// text nodes and attribute values.

const SVG_TAGS = new Set(["svg", "g", "path", "circle", "rect"]);
const PROPERTIES = new Set(["value", "checked", "selected"]);
const descriptions = new WeakMap();

/** Describe an element. `key` tells it from its siblings, and `box` is its place in pixels. */
export function h(tag, props, ...children) {
  return { tag, props: props ?? {}, children: flatten(children) };
}

/** Join the class names that are not falsy. */
export function classes(...names) {
  return names.filter(Boolean).join(" ");
}

/** Make `root`'s content match `children`. If the focused element goes, an ancestor takes over. */
export function render(root, children) {
  const focusable = [];
  for (let at = document.activeElement; root.contains(at); at = at.parentElement) {
    focusable.push(at);
  }
  patch(root, flatten(children));
  for (const element of focusable) {
    if (document.activeElement !== document.body) break;
    element.focus({ preventScroll: true });
  }
}

function flatten(children) {
  return children
    .flat(Infinity)
    .filter((child) => child !== null && child !== undefined && child !== false)
    .map((child) => (child.tag ? child : { tag: "#text", props: {}, text: String(child) }));
}

function identity({ tag, props }) {
  return `${tag} ${props.key ?? ""}`;
}

function patch(parent, children) {
  const spare = new Map();
  for (const node of parent.childNodes) {
    const id = identity(descriptions.get(node));
    if (!spare.has(id)) spare.set(id, []);
    spare.get(id).push(node);
  }
  const nodes = children.map((child) => spare.get(identity(child))?.shift() ?? create(child.tag));
  for (const node of [...spare.values()].flat()) node.remove();

  let next = parent.firstChild;
  nodes.forEach((node, index) => {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
    revise(node, children[index]);
  });
}

function create(tag) {
  if (tag === "#text") return document.createTextNode("");
  if (SVG_TAGS.has(tag)) return document.createElementNS("http://www.w3.org/2000/svg", tag);
  return document.createElement(tag);
}

function revise(node, description) {
  const before = descriptions.get(node)?.props ?? {};
  descriptions.set(node, description);
  if (description.tag === "#text") {
    if (node.textContent !== description.text) node.textContent = description.text;
    return;
  }
  for (const name of Object.keys({ ...before, ...description.props })) {
    const value = description.props[name];
    if (PROPERTIES.has(name)) assign(node, name, value);
    else if (value !== before[name]) set(node, name, value);
  }
  patch(node, description.children);
}

function assign(node, name, value) {
  const wanted = name === "value" ? String(value ?? "") : Boolean(value);
  if (node[name] !== wanted) node[name] = wanted;
}

function set(node, name, value) {
  if (name === "key") return;
  // The result is dropped, as a handler that happened to return false would cancel its event.
  if (name.startsWith("on")) node[name] = (event) => void value?.(event);
  else if (name === "box") {
    for (const [side, pixels] of Object.entries(value)) node.style[side] = `${pixels}px`;
  } else if (value === undefined || value === null) node.removeAttribute(name);
  else if (typeof value === "boolean" && !name.startsWith("aria-")) {
    node.toggleAttribute(name, value);
  } else node.setAttribute(name, value);
}

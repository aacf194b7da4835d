// Pan and zoom. The view is kept out of the state, as moving it redraws nothing.

const SMALLEST = 0.1;
const LARGEST = 2.5;
const LARGEST_FIT = 1.15;
// Clear of the toolbar and the legend.
const MARGIN = { x: 28, y: 54 };
const DRAG_THRESHOLD = 4;

const view = { x: 0, y: 0, scale: 1 };
const pointers = new Map();
let content = null;
let fittedShape = null;
/** Until the user moves the view, it follows the picture's shape and the window's size. */
let following = true;

const frame = () => document.querySelector(".viewport")?.getBoundingClientRect();

/** Say what is about to be drawn. A new `subject` is fitted, wherever the view was. */
export function expectContent({ subject, shape }, boxes) {
  following ||= subject !== content?.subject;
  content = { subject, shape: subject + shape, boxes };
}

/** To be called after each redraw. */
export function settleView() {
  if (following && content && (content.shape !== fittedShape || !allInView())) fit();
  else show();
}

function allInView() {
  const { width = 0, height = 0 } = frame() ?? {};
  const within = (start, length, offset, room) =>
    offset + start * view.scale >= 0 && offset + (start + length) * view.scale <= room;
  return content.boxes.every(
    (box) =>
      within(box.left, box.width, view.x, width) && within(box.top, box.height, view.y, height),
  );
}

export function fit() {
  const room = frame();
  if (!room || !content?.boxes.length) return;
  const extent = (start, length) => {
    const from = Math.min(...content.boxes.map((box) => box[start]));
    return [from, Math.max(...content.boxes.map((box) => box[start] + box[length])) - from];
  };
  const [[left, width], [top, height]] = [extent("left", "width"), extent("top", "height")];
  const scales = [(room.width - 2 * MARGIN.x) / width, (room.height - 2 * MARGIN.y) / height];
  view.scale = Math.max(SMALLEST, Math.min(LARGEST_FIT, ...scales));
  view.x = room.width / 2 - (left + width / 2) * view.scale;
  view.y = room.height / 2 - (top + height / 2) * view.scale;
  [following, fittedShape] = [true, content.shape];
  show();
}

export function pan(dx, dy) {
  view.x += dx;
  view.y += dy;
  following = false;
  show();
}

/** Zoom about a point of the window, or else about the middle of the view. */
export function zoom(factor, about) {
  const room = frame();
  const x = about ? about.x - room.left : room.width / 2;
  const y = about ? about.y - room.top : room.height / 2;
  const change = Math.min(LARGEST, Math.max(SMALLEST, view.scale * factor)) / view.scale;
  view.scale *= change;
  pan((x - view.x) * (1 - change), (y - view.y) * (1 - change));
}

/** Pan no further than it takes to bring an element into view. */
export function reveal(element) {
  const [room, box] = [frame(), element.getBoundingClientRect()];
  const shift = (start, end, margin) =>
    Math.max(0, room[start] + margin - box[start]) || Math.min(0, room[end] - margin - box[end]);
  const [dx, dy] = [shift("left", "right", MARGIN.x / 2), shift("top", "bottom", MARGIN.y - 8)];
  if (dx || dy) pan(dx, dy);
}

/** Bring an element to the middle, at a size that can be read. */
export function centre(element) {
  if (view.scale < 1) zoom(1 / view.scale);
  const [room, box] = [frame(), element.getBoundingClientRect()];
  const between = (start, end) => (room[start] + room[end] - box[start] - box[end]) / 2;
  pan(between("left", "right"), between("top", "bottom"));
}

/** The viewport's handlers: drag to pan, and wheel or pinch to zoom. */
export const gestures = {
  onwheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    zoom(Math.exp(-pixels / (event.ctrlKey ? 150 : 600)), event);
  },
  onpointerdown(event) {
    if (event.button === 0) pointers.set(event.pointerId, event);
  },
  onpointermove(event) {
    const { pointerId: id, currentTarget: viewport } = event;
    const last = pointers.get(id);
    if (!last || (!viewport.hasPointerCapture(id) && apart(last, event) < DRAG_THRESHOLD)) return;
    // Capturing also keeps the end of a drag from clicking what it began on.
    viewport.setPointerCapture(id);
    pointers.set(id, event);
    const other = [...pointers.values()].find(({ pointerId }) => pointerId !== id);
    if (other) zoom(apart(event, other) / (apart(last, other) || 1), other);
    else pan(event.x - last.x, event.y - last.y);
  },
};

function apart(a, b) {
  return Math.hypot(a.x - b.x, a.y - b.y);
}

function show() {
  const style = document.querySelector(".scene")?.style;
  style?.setProperty("transform", `translate(${view.x}px, ${view.y}px) scale(${view.scale})`);
}

for (const type of ["pointerup", "pointercancel"]) {
  addEventListener(type, ({ pointerId }) => pointers.delete(pointerId));
}
addEventListener("resize", () => following && fit());

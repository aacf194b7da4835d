// Lines through the points of a route.

import { GAP } from "./layout.js";

/** An SVG path that is level at each point, and bends smoothly between them. */
export function curve(points) {
  const bends = points.slice(1).map((to, index) => {
    const from = points[index];
    const middle = (from.x + to.x) / 2;
    return `C${middle} ${from.y} ${middle} ${to.y} ${to.x} ${to.y}`;
  });
  return `M${points[0].x} ${points[0].y}${bends.join("")}`;
}

/** The point of a link's curve that is in the last gap between columns, where no card is. */
export function anchor(points) {
  const spans = points.slice(1).map((to, index) => [points[index], to]);
  const [from, to] = spans.findLast(([a, b]) => b.x - a.x > GAP / 2) ?? spans.at(-1);
  if (Math.abs(from.y - to.y) < 1) return { x: Math.max(from.x, to.x - GAP / 2), y: to.y };
  return { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
}

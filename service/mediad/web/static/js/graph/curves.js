// Lines through the points of a route. They are level at each point, and bend smoothly between.

const SAMPLE_SPACING = 14;

/** The line as an SVG path. */
export function curve(points) {
  const bends = spans(points).map(([from, to]) => {
    const middle = (from.x + to.x) / 2;
    return `C${middle} ${from.y} ${middle} ${to.y} ${to.x} ${to.y}`;
  });
  return `M${points[0].x} ${points[0].y}${bends.join("")}`;
}

/** Points along the line, at roughly even distances. */
export function samples(points) {
  return spans(points).flatMap(([from, to]) => {
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const length = Math.ceil(Math.hypot(dx, dy) / SAMPLE_SPACING);
    return Array.from({ length }, (_, index) => {
      const t = (index + 0.5) / length;
      return { x: from.x + dx * t * (1.5 - 1.5 * t + t * t), y: from.y + dy * t * t * (3 - 2 * t) };
    });
  });
}

export function midpoint(points) {
  const along = samples(points);
  return along[Math.floor(along.length / 2)];
}

function spans(points) {
  return points.slice(1).map((to, index) => [points[index], to]);
}

// Finding room for a callout. The layout reserves none, so that cards stay where they are when a
// problem comes or goes. A callout never covers a card or another callout; among the places that
// are left, it takes the one that is nearest to its pin and hides the least of the links.

import { samples } from "./curves.js";

const CLEARANCE = 12;
const STEP = 16;
const DIRECTIONS = [
  [0, -1],
  [0, 1],
  [1, -1],
  [1, 1],
  [-1, -1],
  [-1, 1],
  [1, 0],
  [-1, 0],
];
// What it costs, in pixels of distance, to hide one sample of a link.
const HIDING = { enabled: 40, disabled: 4 };

export class Room {
  #taken;
  #lines;

  constructor({ cards, links, routes }) {
    this.#taken = [...cards.values()];
    this.#lines = links.flatMap(({ key, enabled }) => {
      const cost = enabled ? HIDING.enabled : HIDING.disabled;
      return samples(routes.get(key)).map((point) => ({ ...point, cost }));
    });
  }

  /** Keep later callouts off a box. */
  reserve(box) {
    this.#taken.push(box);
    return box;
  }

  /** Reserve and return the best box of this size for a callout that points at `pin`. */
  claim(pin, { width, height }) {
    let best = { cost: Infinity };
    for (let distance = 1.5 * STEP; distance < best.cost; distance += STEP) {
      for (const [dx, dy] of DIRECTIONS) {
        const reach = distance / Math.hypot(dx, dy);
        const left = pin.x + dx * reach + ((dx - 1) * width) / 2;
        const top = pin.y + dy * reach + ((dy - 1) * height) / 2;
        const box = { left, top, width, height };
        if (this.#taken.some((other) => touches(box, other))) continue;
        const cost = distance + this.#hiddenBy(box);
        if (cost < best.cost) best = { cost, box };
      }
    }
    return this.reserve(best.box);
  }

  #hiddenBy(box) {
    const covers = ({ x, y }) => touches(box, { left: x, top: y, width: 0, height: 0 });
    return this.#lines.filter(covers).reduce((sum, { cost }) => sum + cost, 0);
  }
}

function touches(a, b) {
  const near = (start, length) =>
    a[start] < b[start] + b[length] + CLEARANCE && b[start] < a[start] + a[length] + CLEARANCE;
  return near("left", "width") && near("top", "height");
}

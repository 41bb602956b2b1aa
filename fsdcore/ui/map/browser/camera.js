// From weights to pixels and back. A view is [x, y, radius]: a square that must fit the box.

import { clamp } from "./format.js";

const BLEED = 12; // Shapes are cut this far outside the box, as browsers misdraw huge coordinates.

export class Camera {
  constructor(view, box) {
    [this.view, this.box] = [view, box];
    this.scale = Math.min(box.width, box.height) / (2 * view[2]);
    this.middle = [box.x + box.width / 2, box.y + box.height / 2];
    const [left, top] = this.toPoint([box.x, box.y]);
    const [right, bottom] = this.toPoint([box.x + box.width, box.y + box.height]);
    this.bounds = { left, right, bottom, top };
  }

  toPixel([x, y]) {
    return [this.middle[0] + (x - this.view[0]) * this.scale, this.middle[1] - (y - this.view[1]) * this.scale];
  }

  toPoint([x, y]) {
    return [this.view[0] + (x - this.middle[0]) / this.scale, this.view[1] - (y - this.middle[1]) / this.scale];
  }

  /** The nearest pixel that is at least `inset` inside the box. */
  within([x, y], inset = 0) {
    const { box } = this;
    return [clamp(x, box.x + inset, box.x + box.width - inset), clamp(y, box.y + inset, box.y + box.height - inset)];
  }

  shows(point) {
    const pixel = this.toPixel(point);
    return apart(pixel, this.within(pixel)) === 0;
  }

  /** The view after a zoom about one pixel, which then moves to another. */
  moved(factor, from = this.middle, to = from) {
    const radius = clamp(this.view[2] / factor, 1e-6, 500);
    const [[x, y], scale] = [this.toPoint(from), (this.scale * this.view[2]) / radius];
    return [x - (to[0] - this.middle[0]) / scale, y + (to[1] - this.middle[1]) / scale, radius];
  }

  /** SVG path data for closed rings. A ring of two points is a line. */
  path(rings) {
    const { x, y, width, height } = this.box;
    const sides = [(p) => p[0] - x, (p) => x + width - p[0], (p) => p[1] - y, (p) => y + height - p[1]];
    return rings
      .map((ring) =>
        sides.reduce(
          cut,
          ring.map((point) => this.toPixel(point)),
        ),
      )
      .filter((ring) => ring.length)
      .map((ring) => `M${ring.map(([a, b]) => `${a.toFixed(1)},${b.toFixed(1)}`).join("L")}Z`)
      .join("");
  }
}

function cut(ring, inside) {
  const kept = [];
  ring.forEach((point, at) => {
    const last = ring.at(at - 1);
    const [from, to] = [inside(last) + BLEED, inside(point) + BLEED];
    if (from * to < 0) kept.push(between(last, point, from / (from - to)));
    if (to >= 0) kept.push(point);
  });
  return kept;
}

export const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

export const between = (a, b, share) => [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];

export function viewAround(points, room = 0.6) {
  const span = (at) =>
    points.reduce(([low, high], p) => [Math.min(low, p[at]), Math.max(high, p[at])], [Infinity, -Infinity]);
  const [[left, right], [bottom, top]] = [span(0), span(1)];
  return [(left + right) / 2, (bottom + top) / 2, Math.max(room * Math.max(right - left, top - bottom), 1e-6)];
}

// Values on a grid over the view, and their contours.

import { clamp } from "./format.js";
import { distance, margins, sortedReturns, wrongShare } from "./numbers.js";

export class Field {
  /** `work` is points times periods. */
  constructor(scene, camera, work) {
    const periods = scene.benchmark.length;
    const points = clamp(work / periods, work / 5000, work / 400);
    const { left, right, bottom, top } = camera.bounds;
    this.step = Math.sqrt(((right - left) * (top - bottom)) / points);
    this.xs = Array.from({ length: Math.ceil((right - left) / this.step) + 3 }, (_, i) => left + (i - 1) * this.step);
    this.ys = Array.from({ length: Math.ceil((top - bottom) / this.step) + 3 }, (_, j) => bottom + (j - 1) * this.step);
    this.scene = scene;
    this.gaps = [];
    this.margins = [[], []];
    this.known = new Map();
  }

  get complete() {
    return this.gaps.length === this.xs.length * this.ys.length;
  }

  /** Computes whole rows for about so long. */
  fill(milliseconds = Infinity) {
    const { benchmark } = this.scene;
    const [until, sorted] = [performance.now() + milliseconds, new Float64Array(benchmark.length)];
    while (!this.complete && performance.now() < until) {
      const y = this.ys[this.gaps.length / this.xs.length];
      const row = new Float32Array(this.xs.length * sorted.length);
      this.xs.forEach((x, i) => {
        const gaps = row.subarray(i * sorted.length, (i + 1) * sorted.length);
        sortedReturns(this.scene, [x, y], sorted);
        for (let k = 0; k < sorted.length; k++) gaps[k] = sorted[k] - benchmark[k];
        this.gaps.push(gaps);
        margins(this.scene, gaps).forEach((margin, at) => {
          this.margins[at].push(margin);
        });
      });
    }
    return this;
  }

  /** Computes once for each lead, so that moving the view only redraws. */
  remembered(name, lead, compute) {
    if (this.known.get(name)?.lead !== lead) this.known.set(name, { lead, value: compute() });
    return this.known.get(name).value;
  }

  distances(lead) {
    return this.remembered("distances", lead, () => this.gaps.map((gaps) => distance(this.scene, gaps, lead)));
  }

  /** Even steps in the square root crowd the contours near the region, where they matter. */
  distanceContours(lead) {
    return this.remembered("contours", lead, () => {
      const values = this.distances(lead);
      const ordered = Float64Array.from(values).sort();
      const [low, high] = [ordered[0], ordered[Math.floor(0.97 * ordered.length)]].map(Math.sqrt);
      const levels = Array.from({ length: 9 }, (_, i) => (low + ((high - low) * (i + 0.7)) / 9) ** 2);
      const rounded = levels.map((level, i) => {
        const unit = 10 ** Math.floor(Math.log10(Math.abs(level - levels[i ? i - 1 : 1]) || 1));
        const steps = Math.round(level / unit);
        return Number(steps ? (steps * unit).toPrecision(low ? 6 : 2) : level.toPrecision(1));
      });
      return [...new Set(rounded)]
        .filter((level) => level > 1e-10)
        .map((level) => ({ level, rings: this.above(values, level) }));
    });
  }

  bands(lead) {
    return this.remembered("bands", Math.max(lead, 0), () => {
      const negated = this.gaps.map((gaps) => -wrongShare(gaps, lead));
      return this.scene.bands.map((level) => ({ level, rings: this.above(negated, -level) }));
    });
  }

  /** A sketch, for while the lead is being dragged. */
  region(lead, convex) {
    return this.above(this.margins[Number(convex)], lead);
  }

  /** Marching squares: closed rings around where the values reach the level. Beyond the grid they do not. */
  above(values, level) {
    const { xs, ys, step } = this;
    const height = (i, j) =>
      i < 0 || j < 0 || i >= xs.length || j >= ys.length ? -Infinity : values[j * xs.length + i] - level;
    const links = new Map();
    for (let j = -1; j < ys.length; j++) {
      for (let i = -1; i < xs.length; i++) {
        const heights = [height(i, j), height(i + 1, j), height(i + 1, j + 1), height(i, j + 1)];
        if (heights.every((one) => one >= 0 === heights[0] >= 0)) continue;
        const corners = [
          [i, j],
          [i + 1, j],
          [i + 1, j + 1],
          [i, j + 1],
        ];
        const crossings = [];
        for (let side = 0; side < 4; side++) {
          const [from, to] = [heights[side], heights[(side + 1) % 4]];
          if (from >= 0 === to >= 0) continue;
          const [[a, b], [c, d]] = [corners[side], corners[(side + 1) % 4]];
          const along = from === -Infinity ? 1 : from / (from - to);
          const point = [xs[0] + step * (a + along * (c - a)), ys[0] + step * (b + along * (d - b))];
          crossings.push({ edge: (b + d + 2) * 4 * xs.length + a + c + 2, point, leaving: from >= 0 });
        }
        crossings.forEach(({ edge, point, leaving }, at) => {
          if (leaving) links.set(edge, { point, next: crossings[(at + 1) % crossings.length].edge });
        });
      }
    }
    const rings = [];
    for (let [edge] of links) {
      const ring = [];
      for (let link = links.get(edge); link; edge = link.next, link = links.get(edge)) {
        ring.push(link.point);
        links.delete(edge);
      }
      rings.push(ring);
    }
    return rings;
  }
}

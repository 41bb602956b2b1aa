// The points that a hand could never hit exactly: marks, the lattice of weight steps, and allowed lines.

import { apart, between } from "./camera.js";
import { clamp } from "./format.js";
import { brokenLimit } from "./numbers.js";

export const TRIANGLE = [
  [1, 0],
  [0, 1],
  [0, 0],
];
const MOST_WORK = 1_500_000; // Points times assets.
const MOST_POINTS = 25_000;

/** The allowed points of the lattice in view; null if there is no lattice, or it is too fine to tell apart. */
export function latticeIn(scene, camera) {
  if (!scene.lattice) return null;
  const { slopes, offsets, basis } = scene.lattice;
  const { left, right, bottom, top } = scene.allowed.bounds;
  const view = camera.bounds;
  const corners = [Math.max(left, view.left), Math.min(right, view.right)].flatMap((x) =>
    [Math.max(bottom, view.bottom), Math.min(top, view.top)].map((y) => [x, y]),
  );
  const [[firstI, lastI], [firstJ, lastJ]] = [0, 1].map((at) => {
    const steps = corners.map(([x, y]) => slopes[at][0] * x + slopes[at][1] * y + offsets[at]);
    return [Math.floor(Math.min(...steps)), Math.ceil(Math.max(...steps))];
  });
  const count = (lastI - firstI + 1) * (lastJ - firstJ + 1);
  if (count > MOST_POINTS || count * scene.assets.length > MOST_WORK) return null;
  const points = [];
  for (let i = firstI; i <= lastI; i++) {
    for (let j = firstJ; j <= lastJ; j++) {
      const point = basis.map(([a, b]) => a * (i - offsets[0]) + b * (j - offsets[1]));
      if (camera.shows(point) && !brokenLimit(scene, point)) points.push(point);
    }
  }
  return points;
}

export function snapped(point, { scene, camera, lattice, marks }) {
  const nearest = (points, pixels) => {
    const best = points.reduce((a, b) => (apart(b, point) < apart(a, point) ? b : a), [Infinity, Infinity]);
    return apart(best, point) * camera.scale <= pixels ? best : null;
  };
  const onLines = scene.allowed.lines.map(([a, b]) => {
    const along = (point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1]);
    return between(a, b, clamp(along / (apart(a, b) ** 2 || 1), 0, 1));
  });
  const landmarks = [...marks.map((mark) => mark.point), ...TRIANGLE];
  return nearest(landmarks, 6) ?? nearest(lattice ?? [], 40) ?? nearest(onLines, 8) ?? point;
}

/** One press of an arrow key: to the next point of the lattice that way, or else by a round step. */
export function nudged(point, [across, up], step, lattice) {
  const along = ([x, y]) => (x - point[0]) * across + (y - point[1]) * up;
  const ahead = (lattice ?? []).filter((one) => along(one) > 0.7 * apart(one, point) && along(one) > 1e-9);
  if (ahead.length) return ahead.reduce((a, b) => (apart(b, point) < apart(a, point) ? b : a));
  return [point[0] + across * step, point[1] + up * step];
}

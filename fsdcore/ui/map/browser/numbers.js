// The mathematics of one point, as in check.py. A point is [w1, w2].

import { ORDERS } from "./orders.js";

export const TOLERANCE = 1e-10;

export const sharesAt = ([x, y]) => [x, y, 1 - x - y];

export function sortedReturns(scene, [x, y], into = new Float64Array(scene.benchmark.length)) {
  const [first, second, third] = scene.returns;
  const rest = 1 - x - y;
  for (let t = 0; t < into.length; t++) into[t] = x * first[t] + y * second[t] + rest * third[t];
  return into.sort();
}

/** The smallest lead at first order, and at the scene's convex order, from the gaps at every rank. */
export const margins = ({ relaxed, benchmark }, gaps) =>
  [1, relaxed].map((order) => ORDERS[order].margin(gaps, benchmark));

/** From dominating the benchmark plus the lead: the paper's g or h. */
export const distance = ({ order, benchmark }, gaps, lead) => ORDERS[order].distance(gaps, lead, benchmark);

/** A tolerance does not lower the bar. */
export function wrongShare(gaps, lead) {
  const bar = Math.max(lead, 0);
  let [behind, all, missed] = [0, 0, false];
  for (let k = 0; k < gaps.length; k++) {
    const gap = gaps[k] - bar;
    all += Math.abs(gap);
    if (gap < 0) behind -= gap;
    if (gap < -TOLERANCE) missed = true;
  }
  return missed ? behind / all : 0;
}

export function measure(scene, point, lead) {
  const sorted = sortedReturns(scene, point);
  const gaps = sorted.map((value, k) => value - scene.benchmark[k]);
  return {
    sorted,
    gaps,
    mean: mean(sorted),
    leads: ORDERS[scene.order].leads(gaps, scene.benchmark),
    margin: ORDERS[scene.order].margin(gaps, scene.benchmark),
    distance: distance(scene, gaps, lead),
    share: wrongShare(gaps, lead),
  };
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export function weightsAt(scene, point) {
  const [x, y, rest] = sharesAt(point);
  const [first, second, third] = scene.holdings;
  return first
    .map((weight, i) => x * weight + y * second[i] + rest * third[i])
    .map((w) => (Math.abs(w) < 1e-11 ? 0 : w));
}

/** How a point breaks the limits, as the end of a sentence; or nothing. A limit that is not set is null. */
export function brokenLimit(scene, point) {
  const [{ limits, assets }, weights, shares] = [scene, weightsAt(scene, point), sharesAt(point)];
  const over = (value, most) => most !== null && value > most + TOLERANCE;
  const under = (value, least) => least !== null && value < least - TOLERANCE;
  const total = (part) => weights.reduce((sum, weight, i) => sum + part(weight, i), 0);
  for (const [i, weight] of weights.entries()) {
    if (under(weight, limits.lower[i]))
      return limits.lower[i] ? `holds too little of ${assets[i]}` : `sells ${assets[i]} short`;
    if (over(weight, limits.upper[i])) return `holds too much of ${assets[i]}`;
  }
  for (const { name, members, least, most } of limits.groups) {
    const held = total((weight, i) => weight * members[i]);
    if (under(held, least) || over(held, most)) return `holds too ${under(held, least) ? "little" : "much"} of ${name}`;
  }
  if (
    over(
      total((weight) => Math.max(-weight, 0)),
      limits.maxShort,
    )
  )
    return "sells too much short";
  if (
    over(
      total((weight) => weight !== 0),
      limits.maxHoldings,
    )
  )
    return "has too many holdings";
  if (
    over(
      total((weight, i) => Math.abs(weight - limits.current[i])),
      limits.maxTrade,
    )
  )
    return "trades too much";
  for (const { name, most, spreads } of limits.caps) {
    const risk = Math.hypot(...spreads.map((row) => row.reduce((sum, spread, at) => sum + spread * shares[at], 0)));
    if (over(risk, most)) return `has too much ${name}`;
  }
  const small = weights.findIndex((weight) => weight && under(Math.abs(weight), limits.minPosition));
  if (small >= 0) return `has too small a position in ${assets[small]}`;
  const { step } = limits;
  if (step && weights.some((w) => over(Math.abs(w - step * Math.round(w / step)), 0)))
    return "lies between the weight steps";
  return null;
}

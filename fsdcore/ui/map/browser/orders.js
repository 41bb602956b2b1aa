// What each order of dominance makes of the gaps between two sorted samples, as in fsdcore/orders.

function least(values) {
  let found = Infinity;
  for (let k = 0; k < values.length; k++) if (values[k] < found) found = values[k];
  return found;
}

function runningMeans(gaps) {
  let sum = 0;
  return Float64Array.from(gaps, (gap, k) => {
    sum += gap;
    return sum / (k + 1);
  });
}

function deepestSum(gaps, lead, counts) {
  let [sum, deepest] = [0, 0];
  for (let k = 0; k < gaps.length; k++) {
    if (counts(lead - gaps[k])) sum += lead - gaps[k];
    if (sum > deepest) deepest = sum;
  }
  return deepest / gaps.length;
}

/** With the sums of the shortfalls, and of their squares, below each return. */
function withLosses(returns) {
  const [shortfalls, losses] = [new Float64Array(returns.length), new Float64Array(returns.length)];
  for (let k = 1; k < returns.length; k++) {
    const width = returns[k] - returns[k - 1];
    shortfalls[k] = shortfalls[k - 1] + width * k;
    losses[k] = losses[k - 1] + width * (2 * shortfalls[k] - width * k);
  }
  const square = (loss, count) => shortfalls[count - 1] ** 2 + count * Math.max(loss - losses[count - 1], 0);
  const level = (loss, count) =>
    returns[count - 1] +
    Math.max(loss - losses[count - 1], 0) / (shortfalls[count - 1] + Math.sqrt(square(loss, count)) + 1e-30);
  return { losses, square, level };
}

/** The portfolio's level less the benchmark's at equal loss, at its least from each of the benchmark's returns on. */
function leadsAtEqualLoss(gaps, benchmark) {
  const periods = gaps.length;
  const [ours, theirs] = [Float64Array.from(gaps, (gap, k) => gap + benchmark[k]), benchmark].map(withLosses);
  const leads = new Float64Array(periods).fill(Infinity);
  const note = (loss, own, other) => {
    leads[other - 1] = Math.min(leads[other - 1], ours.level(loss, own) - theirs.level(loss, other));
  };
  let [passed, own, other, loss, excess] = [0, 1, 0, 0, 0];
  while (passed < periods || other < periods) {
    const before = { own, other, loss, excess };
    const isTheirs = other < periods && (passed === periods || theirs.losses[other] <= ours.losses[passed]);
    loss = isTheirs ? theirs.losses[other++] : ours.losses[passed++];
    own = Math.max(passed, 1);
    excess = ours.square(loss, own) - theirs.square(loss, other);
    note(loss, own, other);
    if (before.excess > 0 && excess < 0) {
      const turn = before.loss + before.excess / Math.max(before.other - before.own, 1);
      note(Math.min(turn, loss), before.own, before.other);
    }
  }
  leads[periods - 1] = Math.min(leads[periods - 1], runningMeans(gaps).at(-1));
  return leads;
}

function order(leads, distance) {
  const margin = (gaps, benchmark) => least(leads(gaps, benchmark));
  return {
    leads,
    margin,
    distance: distance ?? ((gaps, lead, benchmark) => Math.max(lead - margin(gaps, benchmark), 0)),
  };
}

export const ORDERS = {
  1: order(
    (gaps) => gaps,
    (gaps, lead) => deepestSum(gaps, lead, (shortfall) => shortfall > 0),
  ),
  2: order(runningMeans, (gaps, lead) => deepestSum(gaps, lead, () => true)),
  3: order(leadsAtEqualLoss),
};

// The verdict, the weights and the figures of the point shown.

import { clamp, percent, sharePercent } from "./format.js";
import { brokenLimit, mean, sharesAt, TOLERANCE } from "./numbers.js";

/** Green only where the portfolio dominates the benchmark itself, has the required margin and keeps the limits. */
export function verdictAt(scene, point, measured, lead) {
  const { rival, claim, period } = scene;
  const { margin } = measured;
  const broken = brokenLimit(scene, point);
  const dominates = margin >= -TOLERANCE;
  const ties = measured.gaps.every((gap) => Math.abs(gap) <= scene.tie);
  const behind = measured.gaps.reduce((count, gap) => count + (gap < -TOLERANCE), 0);
  const periods = `${behind.toLocaleString("en")} of its ${measured.gaps.length.toLocaleString("en")} sorted ${period}s`;
  const miss = scene.convex
    ? `falls short by up to ${percent(-margin)}`
    : `is worse on ${periods}, by up to ${percent(-margin)}`;
  if (broken)
    return [
      "neutral",
      "Not allowed",
      `It ${broken}. It ${ties ? `matches ${rival}` : dominates ? "would dominate" : miss}.`,
    ];
  if (ties && dominates) return ["neutral", "Only a tie", `It matches ${rival} at every rank.`];
  if (dominates && margin >= lead - TOLERANCE) return ["yes", "Yes", claim];
  if (dominates)
    return ["neutral", "Margin too small", `It dominates, but its margin is ${percent(margin)}, not ${percent(lead)}.`];
  const tolerated = margin >= lead - TOLERANCE ? " That is within the tolerance." : "";
  return [...(measured.share <= scene.almost ? ["almost", "Almost"] : ["neutral", "No"]), `It ${miss}.${tolerated}`];
}

function write(element, words) {
  if (element.textContent !== words) element.textContent = words;
}

export function showReadout({ scene, state, part, camera }, { point, title }, measured) {
  const [tone, word, sentence] = verdictAt(scene, point, measured, state.lead);
  part("verdict").className = `fsd-verdict ${tone}`;
  const { periods, unit } = scene.year;
  const yearly = (value) => percent(periods * value, unit === "year" ? 1 : 2, true);
  const texts = {
    title,
    word,
    sentence,
    "return-name": scene.year.label,
    return: yearly(measured.mean),
    rival: `${scene.rivalTitle}: ${yearly(mean(scene.benchmark))}`,
    distance: percent(measured.distance),
    share: sharePercent(measured.share),
  };
  part("share").parentElement.hidden = scene.convex; // It is a measure of first order.
  for (const [name, words] of Object.entries(texts)) write(part(name), words);
  const decimals = clamp(Math.ceil(Math.log10(camera.scale / 100)), 1, 7);
  sharesAt(point).forEach((share, at) => {
    const [name, bar, value] = part("weights").children[at].children;
    write(name, scene.corners[at].name);
    name.title = scene.corners[at].holds;
    write(value, percent(share, decimals));
    bar.firstChild.style.width = `${100 * Math.min(Math.abs(share), 1)}%`;
    bar.classList.toggle("short", share < 0);
  });
}

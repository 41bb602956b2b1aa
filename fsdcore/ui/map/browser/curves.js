// The two small charts beside the map. They are canvases, as they change on every frame.

import { roundPercent, ticks } from "./format.js";
import { fitted } from "./labels.js";
import { TOLERANCE } from "./numbers.js";

function blank(canvas, theme) {
  const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
  const pixels = [width, height].map((size) => Math.round(size * ratio));
  if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels;
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.font = `12px ${theme.font}`;
  const say = (words, x, y, textAlign = "left", fillStyle = theme.ink) =>
    Object.assign(pen, { textAlign, fillStyle }).fillText(words, x, y);
  const trace = (points, strokeStyle, lineWidth = 1) => {
    Object.assign(pen, { strokeStyle, lineWidth, lineJoin: "bevel" }).beginPath();
    for (const [x, y] of points) pen.lineTo(x, y);
    pen.stroke();
  };
  return { pen, width, height, say, trace };
}

/** A miss decides the verdict however small it is, so its bar is never too short to see. */
function drawLeads(pen, { left, right, top, bottom }, leads, colours) {
  const [low, high] = leads.reduce(([a, b], lead) => [Math.min(a, lead), Math.max(b, lead)], [0, 1e-6]);
  const [scale, width] = [(bottom - top - 3) / (high - low), (right - left) / leads.length];
  const zero = top + high * scale;
  for (const [side, colour] of [
    [1, `${colours.portfolio}99`],
    [-1, colours.distance],
  ]) {
    pen.beginPath();
    leads.forEach((lead, k) => {
      const length = side < 0 ? Math.max(-lead * scale, 3) : -lead * scale;
      if (side * lead > TOLERANCE) pen.rect(left + k * width, zero, Math.max(width, 1), length);
    });
    Object.assign(pen, { fillStyle: colour }).fill();
  }
  Object.assign(pen, { fillStyle: `${colours.neutral}88` }).fillRect(left, zero, right - left, 1);
}

export function drawCdfs(canvas, { scene, theme }, { sorted, gaps, leads }) {
  const { pen, width, height, say, trace } = blank(canvas, theme);
  const { benchmark, colours, period } = scene;
  const [left, top, right, base, periods] = [38, 8, width - 4, Math.round(0.72 * height) - 34, sorted.length];
  // The axis holds still while the curve moves, unless the curve would leave it.
  const room = 0.3 * (benchmark.at(-1) - benchmark[0]) || 0.002;
  const [low, high] = [
    Math.min(benchmark[0] - room, sorted[0] - room / 8),
    Math.max(benchmark.at(-1) + room, sorted.at(-1) + room / 8),
  ];
  const x = (value) => left + ((value - low) / (high - low)) * (right - left);
  const y = (rank) => base - (rank / periods) * (base - top);
  const grid = `${colours.neutral}33`;
  for (const share of [0, 0.5, 1]) {
    trace(
      [
        [left, y(share * periods)],
        [right, y(share * periods)],
      ],
      grid,
    );
    say(roundPercent(share), left - 5, y(share * periods) + 4, "right");
  }
  for (const value of ticks(low, high, width / 60).filter((value) => x(value) < right - 16)) {
    trace(
      [
        [x(value), top],
        [x(value), base],
      ],
      grid,
    );
    say(roundPercent(value), x(value), base + 15, "center");
  }
  say(`CDF: share of ${period}s at or below each return`, (left + right) / 2, base + 30, "center");
  const stride = Math.ceil(periods / 1500);
  const steps = (values) => {
    const points = [[left, base]];
    for (let k = 0; k < periods; k++) {
      if (k % stride === 0 || x(values[k]) - points.at(-1)[0] > 1)
        points.push([x(values[k]), y(k)], [x(values[k]), y(k + 1)]);
    }
    return [...points, [right, top]];
  };
  for (const [side, colour] of [
    [1, `${colours.portfolio}44`],
    [-1, `${scene.convex ? colours.neutral : colours.distance}99`],
  ]) {
    pen.beginPath();
    gaps.forEach((gap, k) => {
      if (side * gap > TOLERANCE) pen.rect(x(benchmark[k]), y(k + 1), x(sorted[k]) - x(benchmark[k]), y(k) - y(k + 1));
    });
    Object.assign(pen, { fillStyle: colour }).fill();
  }
  trace(steps(benchmark), colours.benchmark, 2);
  trace(steps(sorted), colours.portfolio, 2);
  const strip = { left, right, top: base + 42, bottom: height - 18 };
  drawLeads(pen, strip, leads, colours);
  say("Worst", left, height - 3);
  say(scene.names.leads, (left + right) / 2, height - 3, "center");
  say("Best", right, height - 3, "right");
  const keys = [
    ["This portfolio", colours.portfolio],
    [scene.rivalTitle, colours.benchmark],
    ["Worse", colours.distance],
  ];
  keys.forEach(([name, colour], row) => {
    trace(
      [
        [right - 20, base - 48 + 17 * row],
        [right - 4, base - 48 + 17 * row],
      ],
      colour,
      row === 2 ? 7 : 2.5,
    );
    say(fitted(name, width / 3, 12, 400, theme.font), right - 26, base - 44 + 17 * row, "right");
  });
}

/** The return and the distance at each step of the path, strong as far as it has been walked. */
export function drawConvergence(canvas, { scene, theme, player }) {
  const { pen, width, height, say, trace } = blank(canvas, theme);
  const { means, distances, bound } = scene.path;
  const x = (step) => 84 + (step / Math.max(means.length - 1, 1)) * (width - 92);
  const rows = [
    ["Return (f)", means, scene.colours.portfolio, bound],
    [scene.names.symbol, distances, scene.colours.distance, 0],
  ];
  rows.forEach(([name, values, colour, aim], row) => {
    const [low, high] = [Math.min(...values, aim ?? Infinity), Math.max(...values, aim ?? -Infinity)];
    const y = (value) => ((row + 1) * height) / 2 - 5 - ((value - low) / (high - low || 1)) * (height / 2 - 10);
    const points = values.map((value, step) => [x(step), y(value)]);
    say(name, 0, ((row + 0.5) * height) / 2 + 4);
    if (aim !== null) {
      pen.setLineDash([3, 3]);
      trace(
        [
          [x(0), y(aim)],
          [width - 8, y(aim)],
        ],
        row ? scene.colours.neutral : scene.colours.second,
      );
      pen.setLineDash([]);
    }
    trace(points, `${colour}55`, 1.5);
    trace([...points.slice(0, Math.floor(player.time) + 1), player.along(points)], colour, 2.5);
  });
  trace(
    [
      [x(player.time), 0],
      [x(player.time), height],
    ],
    theme.ink,
  );
}

// What covers the plane: contours, bands, regions and limits. Each takes the map and its labels, and returns SVG.

import { apart, between } from "./camera.js";
import { roundPercent, ticks } from "./format.js";
import { brokenLimit, mean } from "./numbers.js";
import { TRIANGLE } from "./snapping.js";
import { arrow, shape, tag } from "./svg.js";

/** Allowed places on the rings, from the nearest to a pixel, so that the labels of neighbouring contours line up. */
function placesOn(scene, rings, camera, [across, down]) {
  const { x, y, width, height } = camera.box;
  const wanted = [x + across * width, y + down * height];
  const smooth = { ...scene, limits: { ...scene.limits, step: null } };
  const isOpen = (point, at) => at % 2 === 0 && !brokenLimit(smooth, point);
  const pixels = rings.flatMap((ring) => ring.filter(isOpen).map((point) => camera.toPixel(point)));
  return pixels.sort((a, b) => apart(a, wanted) - apart(b, wanted));
}

export function contours({ scene, state, camera, field, theme }, labels) {
  const colour = scene.colours.distance;
  const drawn = field.distanceContours(state.lead).map(({ level, rings }) => {
    labels.on(placesOn(scene, rings, camera, [0.62, 0.42]), `${scene.symbol} = ${roundPercent(level)}`, {
      size: 11,
      colour: theme.rose,
    });
    const d = camera.path(rings);
    return shape(d, {
      fill: scene.colours.ground,
      fillOpacity: theme.dark ? 0.05 : 0.04,
      stroke: colour,
      strokeOpacity: 0.55,
    });
  });
  return drawn.join("");
}

export function bands({ scene, state, camera, field, theme }, labels) {
  const drawn = field.bands(state.lead).map(({ level, rings }) => {
    const words = `ε = ${roundPercent(level)}`;
    labels.on(placesOn(scene, rings, camera, [0.4, 0.6]), words, {
      size: 11,
      weight: 600,
      colour: theme.amber,
      room: 4,
    });
    return shape(camera.path(rings), { fill: scene.colours.almost, fillOpacity: 0.26, stroke: scene.colours.almost });
  });
  return drawn.join("");
}

export function regions({ scene, state, camera, field, exact, shows }) {
  const { portfolio, second } = scene.colours;
  const outer = exact ? [scene.second] : field.region(state.lead, true);
  const inner = exact && scene.complete ? scene.pieces.flat() : field.region(state.lead, false);
  return (
    (shows("second")
      ? shape(camera.path(outer), { fill: second, fillOpacity: 0.28, stroke: second, strokeWidth: 1.5 })
      : "") +
    shape(camera.path(inner), {
      class: "region",
      fill: portfolio,
      fillOpacity: 0.85,
      stroke: portfolio,
      strokeWidth: 1.2,
    })
  );
}

/** Colour is kept for what the limits allow. */
export function onlyAllowed({ scene: { allowed }, camera }, id, markup) {
  if (!allowed.limited) return markup;
  const open = shape(camera.path(allowed.rings), { fill: "#fff", stroke: "#fff", strokeWidth: 2 });
  const lines = shape(camera.path(allowed.lines), { stroke: "#fff", strokeWidth: 11, strokeLinecap: "round" });
  const { x, y, width, height } = camera.box;
  const box = `x="${x}" y="${y}" width="${width}" height="${height}"`;
  const mask = `<mask id="${id}" maskUnits="userSpaceOnUse" ${box}>${open}${lines}</mask>`;
  return mask + tag("g", { mask: `url(#${id})` }, markup);
}

export function limits({ scene, camera, theme, lattice }) {
  const { rings, lines } = scene.allowed;
  const far = 1e4;
  const forbidden = camera.path([
    [
      [-far, -far],
      [far, -far],
      [far, far],
      [-far, far],
    ],
    ...rings,
  ]);
  const hatch = shape("M-1,1L1,-1M0,8L8,0M7,9L9,7", { stroke: scene.colours.neutral, strokeOpacity: 0.45 });
  const dots = (lattice ?? []).map((point) => `M${camera.toPixel(point).map((at) => at.toFixed(1))}h0`).join("");
  const size = lattice?.length > 1500 ? 1.5 : 3.5;
  return (
    `<pattern id="fsd-hatch" width="8" height="8" patternUnits="userSpaceOnUse">${hatch}</pattern>` +
    shape(forbidden, { class: "forbidden", fill: theme.paper, fillOpacity: 0.33 }) +
    shape(forbidden, { fill: "url(#fsd-hatch)", stroke: scene.colours.neutral, strokeWidth: 1.8 }) +
    shape(camera.path([TRIANGLE]), { stroke: theme.ink, strokeWidth: 1.5, strokeOpacity: 0.75 }) +
    shape(camera.path(lines), {
      class: "allowed-lines",
      stroke: theme.ink,
      strokeWidth: 5,
      strokeOpacity: 0.6,
      strokeLinecap: "round",
    }) +
    shape(dots, { class: "lattice", stroke: theme.ink, strokeOpacity: 0.6, strokeWidth: size, strokeLinecap: "round" })
  );
}

export function equalReturns({ scene, camera, theme }, labels) {
  const [first, second, third] = scene.returns.map((returns) => scene.year.periods * mean(returns));
  const steepness = Math.hypot(first - third, second - third);
  if (steepness < 1e-12) return "";
  const [east, north] = [(first - third) / steepness, (second - third) / steepness];
  const {
    view: [x, y],
    box,
  } = camera;
  const reach = Math.hypot(box.width, box.height) / 2 / camera.scale;
  const middle = x * first + y * second + (1 - x - y) * third;
  const tail = [box.x + 75 - 24 * east, box.y + 75 + 24 * north];
  const head = [tail[0] + 48 * east, tail[1] - 48 * north];
  labels.reserve(between(tail, head, 0.5), 48 * Math.abs(east) + 6, 48 * Math.abs(north) + 6);
  labels.on(
    [-42, 42].map((down) => [box.x + 75, box.y + 75 + down]),
    "More return (∇f)",
    { weight: 600, room: 0 },
  );
  const lines = ticks(middle - steepness * reach, middle + steepness * reach, 12).map((level) => {
    const uphill = (level - middle) / steepness;
    const ends = [-reach, reach].map((along) => [x + uphill * east - along * north, y + uphill * north + along * east]);
    const places = Array.from({ length: 60 }, (_, i) => camera.toPixel(between(...ends, i / 60)));
    labels.on(places, `${roundPercent(level)} a ${scene.year.unit}`, { size: 11, room: 4 });
    const [from, to] = ends.map((end) => camera.toPixel(end));
    return shape(`M${from}L${to}`, {});
  });
  const dashed = tag("g", { stroke: theme.ink, strokeOpacity: 0.45, strokeDasharray: "5 4" }, lines.join(""));
  return dashed + arrow(tail, head, { stroke: theme.ink, strokeWidth: 2 });
}

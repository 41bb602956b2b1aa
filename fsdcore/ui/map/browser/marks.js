// What stands on the plane: corners, landmarks, the path, and the close-up of a tiny region.

import { apart, between, Camera, viewAround } from "./camera.js";
import { limits, onlyAllowed, regions } from "./layers.js";
import { TRIANGLE } from "./snapping.js";
import { arrow, dot, shape, star, tag, text } from "./svg.js";

const TINY = 50; // Pixels across.
const OUTWARDS = [
  [1, 1],
  [1, -1],
  [-1, 1],
];

function symbol({ scene: { colours }, theme }, kind, pixel) {
  const rim = { stroke: theme.paper, strokeWidth: 1.5, class: `mark-${kind}` };
  if (kind === "best") return star(pixel, 12, 5.2, 5, { ...rim, fill: theme.ink });
  if (kind === "second") return star(pixel, 8, 8, 2, { ...rim, fill: colours.second });
  if (kind === "nearest") return star(pixel, 10, 4, 4, { ...rim, fill: theme.amber });
  return dot(pixel, 6, { ...rim, fill: kind === "answer" ? theme.ink : colours.neutral });
}

export function landmarks(map, labels) {
  const { scene, camera, theme } = map;
  const marks = map.marks
    .filter(({ point }) => camera.shows(point))
    .map((mark) => ({ ...mark, at: camera.toPixel(mark.point) }));
  const corners = TRIANGLE.map((point, at) => ({ point, at })).filter(({ point }) => camera.shows(point));
  for (const { at } of marks) labels.reserve(at, 18);
  for (const { point, at } of corners) {
    labels.beside(camera.toPixel(point), scene.corners[at].name, { size: 14, weight: 700 }, OUTWARDS[at]);
  }
  const isCorner = (label) => scene.corners.some(({ name }) => name === label);
  for (const { at, label } of marks) isCorner(label) || labels.beside(at, label, { size: 13, weight: 600 });
  return (
    corners.map(({ point }) => dot(camera.toPixel(point), 3.5, { fill: theme.ink })).join("") +
    marks
      .reverse()
      .map(({ kind, at }) => symbol(map, kind, at))
      .join("")
  );
}

/** Rings around the pieces that are too small to see. If all are, a close-up too. */
export function specks(map, labels) {
  const { scene, camera, theme } = map;
  const pieces = scene.convex ? [scene.second].filter((ring) => ring.length) : scene.pieces.map(([outline]) => outline);
  map.inset = null;
  if (!map.exact || !pieces.length) return "";
  const whole = viewAround(pieces.flat(), 0.5);
  const across = (view) => 2 * view[2] * camera.scale;
  const ring = (view, radius) =>
    dot(camera.toPixel(view), radius, {
      class: "speck",
      fill: "none",
      stroke: scene.colours.portfolio,
      strokeWidth: 1.5,
    });
  if (across(whole) > TINY) {
    const unseen = pieces
      .map((piece) => viewAround(piece, 0.5))
      .filter((view) => across(view) < 3 && camera.shows(view));
    return unseen
      .slice(0, 12)
      .map((view) => ring(view, 4))
      .join("");
  }
  if (!camera.shows(whole)) return "";
  if (whole[2] <= 5e-6) return ring(whole, 17); // A single point looks the same from any distance.
  const reach = Math.max(17, 0.75 * across(whole));
  const size = Math.min(190, 0.36 * camera.box.width);
  const [x, y] = camera.toPixel(whole);
  const onLeft = x > camera.box.x + camera.box.width - size - 28 && y < camera.box.y + size + 62;
  const box = {
    x: camera.box.x + (onLeft ? 8 : camera.box.width - size - 8),
    y: camera.box.y + 42,
    width: size,
    height: size,
  };
  const near = { ...map, camera: new Camera([whole[0], whole[1], 1.5 * whole[2]], box), lattice: null };
  map.inset = near.camera;
  labels.reserve(near.camera.middle, size + 6);
  const inside =
    onlyAllowed(near, "fsd-near", regions(near)) +
    limits(near) +
    map.marks.map(({ kind, point }) => symbol(map, kind, near.camera.toPixel(point))).join("");
  const [from, to] = [camera.toPixel(whole), near.camera.within(camera.toPixel(whole))];
  const words = `Close-up, ×${Number((near.camera.scale / camera.scale).toPrecision(2)).toLocaleString("en")}`;
  return (
    ring(whole, reach) +
    shape(`M${between(from, to, reach / (apart(from, to) || 1))}L${to}`, {
      stroke: scene.colours.portfolio,
      strokeDasharray: "2 3",
    }) +
    tag("clipPath", { id: "fsd-inset" }, tag("rect", box)) +
    tag("g", { class: "inset", clipPath: "url(#fsd-inset)" }, tag("rect", { ...box, fill: theme.paper }) + inside) +
    tag("rect", { ...box, fill: "none", stroke: scene.colours.portfolio, strokeWidth: 1.5 }) +
    text(words, { x: box.x + 6, y: box.y + 15, fontSize: 11, fontWeight: 600, fill: theme.ink })
  );
}

/** The whole path, faintly. A step that is out of view is marked at the edge. */
export function route({ scene: { path }, camera, theme }, labels) {
  const last = path.points.length - 1;
  const stops = path.points.map((point, step) => {
    const [pixel, seen] = [camera.toPixel(point), camera.shows(point)];
    const edge = camera.within(pixel, 6);
    const inwards = between(edge, camera.middle, 18 / apart(edge, camera.middle));
    const looks = { stroke: theme.ink, strokeWidth: 1.3, fill: path.dominating[step] ? theme.ink : theme.paper };
    const markup = seen
      ? dot(pixel, 3.2, looks)
      : arrow(inwards, edge, { class: "left-view", stroke: theme.ink, strokeWidth: 1.5 }, 6);
    return { step, at: seen ? pixel : inwards, words: path.names[step] + (seen ? "" : ", off the map"), markup };
  });
  const named = [];
  for (const stop of [stops[0], stops[last], ...stops.slice(1, 6)]) {
    if (named.every(({ at }) => apart(at, stop.at) > 16) && labels.beside(stop.at, stop.words, { size: 15 }, [-1, 0]))
      named.push(stop);
  }
  const legs = path.points.slice(1).map((point, step) => [path.points[step], point]);
  return (
    shape(camera.path(legs), { stroke: theme.ink, strokeOpacity: 0.4 }) + stops.map(({ markup }) => markup).join("")
  );
}

/** What moves without the picture being redrawn: the walked part of the path, the pin and the point shown. */
export function cursor({ scene, state, camera, theme, player, walking }, point) {
  let markup = "";
  if (walking) {
    const walked = [...scene.path.points.slice(0, Math.floor(player.time) + 1), player.point];
    markup = walked
      .slice(1)
      .map((to, step) => {
        const stroke = scene.path.dominating[step] ? theme.ink : theme.rose;
        return shape(camera.path([[walked[step], to]]), { stroke, strokeWidth: 2.2 });
      })
      .join("");
  }
  if (state.pin && camera.shows(state.pin)) {
    const [x, y] = camera.toPixel(state.pin);
    markup += shape(`M${x},${y}l-6,-13a7,7 0 1 1 12,0Z`, {
      class: "pin",
      fill: theme.ink,
      stroke: theme.paper,
      strokeWidth: 1.5,
    });
  }
  const pixel = camera.within(camera.toPixel(point));
  const ring = (stroke, strokeWidth) =>
    dot(pixel, 9, { fill: "none", stroke, strokeWidth, strokeDasharray: camera.shows(point) ? "" : "3 3" });
  return markup + ring(theme.paper, 4) + ring(theme.ink, 1.8);
}

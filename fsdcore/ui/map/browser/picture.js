// The flat map as SVG: the layers in their order, inside the axes.

import { roundPercent, ticks } from "./format.js";
import { fitted, Labels, textWidth } from "./labels.js";
import { bands, contours, equalReturns, limits, onlyAllowed, regions } from "./layers.js";
import { landmarks, route, specks } from "./marks.js";
import { tag, text } from "./svg.js";

const BUTTONS = [164, 38]; // The corner of the map that the zoom buttons cover.

export function plotBox(width, height) {
  const left = width < 500 ? 50 : 66;
  return { x: left, y: 1, width: width - left - 1, height: height - 41 };
}

export const clipped = (markup) => tag("g", { clipPath: "url(#fsd-plot)" }, markup);

export function picture(map) {
  const { scene, camera, theme, shows } = map;
  const { box } = camera;
  const labels = new Labels(box, theme);
  labels.reserve([box.x + box.width - BUTTONS[0] / 2, box.y + BUTTONS[1] / 2], ...BUTTONS);
  if (map.state.pin)
    labels.reserve(
      camera.toPixel(map.state.pin).map((at, axis) => at - 8 * axis),
      20,
      36,
    );
  // Labels get their places in the order of these calls, which is not the order of painting.
  const closeUp = specks(map, labels);
  const marks = landmarks(map, labels);
  const path = map.walking ? route(map, labels) : "";
  if (scene.lattice && !map.lattice)
    labels.on(
      [
        [camera.middle[0], box.y + box.height - 14],
        [camera.middle[0], box.y + 52],
      ],
      "Zoom in to see the weight steps",
      { room: 0 },
    );
  const almost = shows("almost") ? bands(map, labels) : "";
  const returns = shows("returns") ? equalReturns(map, labels) : "";
  const ground = shows("distance") ? contours(map, labels) : "";
  return (
    tag("clipPath", { id: "fsd-plot" }, tag("rect", { ...box, rx: 6 })) +
    clipped(
      onlyAllowed(map, "fsd-allowed", ground + almost + regions(map)) +
        limits(map) +
        returns +
        path +
        marks +
        closeUp +
        labels.markup,
    ) +
    tag("rect", { ...box, rx: 6, fill: "none", stroke: scene.colours.neutral, strokeOpacity: 0.5 }) +
    axes(map)
  );
}

function axes({ scene, camera, theme }) {
  const { box, bounds } = camera;
  const [base, size] = [box.y + box.height, box.x < 60 ? 10 : 12];
  const width = (value) => textWidth(roundPercent(value), size, 400, theme.font);
  const across = ticks(bounds.left, bounds.right, box.width / (camera.view[2] < 0.01 ? 90 : 55))
    .map((value) => [value, camera.toPixel([value, 0])[0]])
    .filter(([value, x]) => x + width(value) / 2 < box.x + box.width)
    .map(([value, x]) => text(roundPercent(value), { x, y: base + 15, textAnchor: "middle" }));
  const up = ticks(bounds.bottom, bounds.top, box.height / 55)
    .map((value) => [value, camera.toPixel([0, value])[1]])
    .filter(([, y]) => y > box.y + 8 && y < base - 8)
    .map(([value, y]) => {
      const fontSize = size * Math.min(1, (box.x - 23) / width(value));
      return text(roundPercent(value), { x: box.x - 4, y: y + 4, textAnchor: "end", fontSize });
    });
  const title = (at, room) =>
    `${fitted(`Weight of ${scene.corners[at].phrase}`, room - 40, 13, 400, theme.font)} (w${"₁₂"[at]})`;
  const titles =
    text(title(0, box.width), { x: camera.middle[0], y: base + 35 }) +
    text(title(1, box.height), { transform: `translate(13,${camera.middle[1]}) rotate(-90)` });
  return (
    tag("g", { fill: theme.ink, fillOpacity: 0.75, fontSize: size }, [...across, ...up].join("")) +
    tag("g", { fill: theme.ink, fontSize: 13, textAnchor: "middle" }, titles)
  );
}

// The distance as a surface in three dimensions, drawn by Plotly.

import { apart } from "./camera.js";
import { distance, sortedReturns } from "./numbers.js";
import { TRIANGLE } from "./snapping.js";

// Plotly reads tags in a label, and in three dimensions it shows numbered entities as they are.
const plain = (name) => name.replaceAll("<", "‹").replaceAll(">", "›");

export function hasWebGl() {
  const context = document.createElement("canvas").getContext("webgl");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return Boolean(context);
}

async function plotly(source) {
  if (!window.Plotly) {
    await new Promise((onload, onerror) =>
      document.head.append(Object.assign(document.createElement("script"), { src: source, onload, onerror })),
    );
  }
  return window.Plotly;
}

/** Points on the surface, a hair above it. Those beyond its edge break the line. */
function draped({ scene, state, camera }, points, lift) {
  const height = (point) =>
    distance(
      scene,
      sortedReturns(scene, point).map((value, k) => value - scene.benchmark[k]),
      state.lead,
    );
  const kept = points.map((point) =>
    point && camera.shows(point) ? [...point, height(point) + lift] : [null, null, null],
  );
  return {
    type: "scatter3d",
    hoverinfo: "skip",
    ...Object.fromEntries(["x", "y", "z"].map((axis, at) => [axis, kept.map((p) => p[at])])),
  };
}

const finely = (points, parts) =>
  points.flatMap((to, at) => {
    const from = points[Math.max(at - 1, 0)];
    return Array.from({ length: parts }, (_, i) =>
      from.map((start, axis) => start + ((i + 1) / parts) * (to[axis] - start)),
    );
  });

export async function drawLandscape(element, map, onPoint) {
  const Plotly = await plotly(map.scene.plotly);
  const { scene, state, field, theme, camera } = map;
  const { colours } = scene;
  const heights = field.distances(state.lead);
  const peak = heights.reduce((a, b) => Math.max(a, b), 1e-12);
  const rows = (values) => field.ys.map((_, j) => values.slice(j * field.xs.length, (j + 1) * field.xs.length));
  const lift = peak / 150;
  element.lift = lift;
  const shades = heights.map((height) => (height > 0 ? 0.1 + 0.9 * Math.sqrt(height / peak) : 0));
  const [near, far] = theme.dark ? ["#39404f", "#b9508a"] : ["#f7f1f6", "#a8437e"];
  const line = (points, color, width) => ({ ...draped(map, points, lift), mode: "lines", line: { color, width } });
  const outlines = !map.exact ? [] : scene.convex ? [[...scene.second, scene.second[0]]] : scene.pieces.flat();
  const named = [
    ...TRIANGLE.map((point, at) => ({ point, label: scene.corners[at].name })),
    ...map.marks.slice(0, 1).filter(({ point }) => TRIANGLE.every((corner) => apart(corner, point) > 0.4)),
  ];
  const traces = [
    {
      type: "surface",
      x: field.xs,
      y: field.ys,
      z: rows(heights),
      surfacecolor: rows(shades),
      cmin: 0,
      cmax: 1,
      colorscale: [
        [0, colours.portfolio],
        [0.06, colours.portfolio],
        [0.1, near],
        [1, far],
      ],
      showscale: false,
      hoverinfo: "none",
      lighting: { ambient: 0.85, diffuse: 0.35, specular: 0.02 },
      contours: {
        x: { highlight: false },
        y: { highlight: false },
        z: { show: true, highlight: false, color: theme.rose, start: peak / 50, end: peak, size: peak / 12 },
      },
    },
    line(
      outlines.flatMap((ring) => [...ring, null]),
      colours.portfolio,
      5,
    ),
    line(finely([...TRIANGLE, TRIANGLE[0]], 40), theme.ink, 3),
    line(map.walking ? finely(scene.path.points, 16) : [], theme.ink, 7),
    {
      ...draped(
        map,
        named.map(({ point }) => point),
        14 * lift,
      ),
      mode: "text",
      text: named.map(({ label }) => plain(label)),
      textfont: { size: 14, color: theme.ink },
    },
    { ...draped(map, [map.shown.point], 2 * lift), mode: "markers", marker: { size: 7, color: colours.benchmark } },
  ];
  const axis = (text) => ({
    title: { text },
    tickformat: ".4~%",
    nticks: 5,
    gridcolor: theme.dark ? "#39404f" : "#d5d9e0",
    zeroline: false,
    showspikes: false,
  });
  const wide = camera.box.width / camera.box.height;
  const layout = {
    width: element.clientWidth,
    height: element.clientHeight,
    margin: { l: 0, r: 0, t: 0, b: 0 },
    showlegend: false,
    uirevision: scene.key,
    paper_bgcolor: theme.paper,
    font: { color: theme.ink, family: theme.font, size: 11 },
    scene: {
      xaxis: axis("w₁"),
      yaxis: axis("w₂"),
      zaxis: axis(scene.names.symbol),
      aspectmode: "manual",
      aspectratio: { x: Math.min(wide, 1.7), y: Math.min(wide, 1.7) / wide, z: 0.55 },
      camera: {
        eye: wide > 1.2 ? { x: 0.3, y: -1.25, z: 1.35 } : { x: 0.5, y: -1.6, z: 1.6 },
        center: { x: 0, y: 0, z: -0.2 },
      },
    },
  };
  await Plotly.react(element, traces, layout, { displayModeBar: false });
  element.removeAllListeners("plotly_hover");
  element.on("plotly_hover", ({ points: [{ x, y }] }) => onPoint([x, y]));
}

/** Moves the ball along the path. Frames are dropped while Plotly is busy. */
export function rollBall(element, map) {
  const place = String(map.shown.point);
  if (!element.data || element.rolling || element.ball === place) return;
  const { x, y, z } = draped(map, [map.shown.point], 2 * element.lift);
  Object.assign(element, { rolling: true, ball: place });
  window.Plotly.restyle(element, { x: [x], y: [y], z: [z] }, element.data.length - 1).finally(() =>
    setTimeout(() => {
      element.rolling = false;
      map.refresh();
    }, 40),
  );
}

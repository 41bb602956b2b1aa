// The map on screen as a picture with its title and key, or as a table of its numbers.

import { fitted, textWidth } from "./labels.js";
import { measure, sharesAt, TOLERANCE } from "./numbers.js";
import { tag, text } from "./svg.js";

const PNG_WIDTH = 2400;
const GRID = 81; // Points along each side of the table.

function legend({ root, scene, theme }, y) {
  const { portfolio, second, almost, distance, neutral } = scene.colours;
  const colours = { region: portfolio, second, almost, distance, forbidden: neutral };
  let x = 12;
  return [...root.querySelectorAll(".key:not([hidden])")]
    .map((key) => {
      const [left, name] = [x, key.textContent];
      x += 36 + textWidth(name, 12, 400, "sans-serif");
      const fill = colours[key.querySelector(".swatch").classList[1]];
      return (
        tag("rect", { x: left, y: y - 10, width: 12, height: 12, fill, fillOpacity: 0.7 }) +
        text(name, { x: left + 17, y, fontSize: 12, fill: theme.ink })
      );
    })
    .join("");
}

function standalone(map) {
  const { scene, theme, part } = map;
  const [width, height] = map.size;
  const [whole, font] = [width + 24, `${theme.font}, sans-serif`];
  const lines = [""];
  for (const word of scene.caption.split(" ")) {
    if (textWidth(`${lines.at(-1)} ${word}`, 12, 400, "sans-serif") > width - 10) lines.push(word);
    else lines.push(`${lines.pop()} ${word}`.trim());
  }
  const tall = height + 78 + 16 * lines.length;
  const content =
    tag("rect", { width: whole, height: tall, fill: theme.paper }) +
    text(fitted(scene.title, width, 15, 700, "sans-serif"), {
      x: 12,
      y: 24,
      fontSize: 15,
      fontWeight: 700,
      fill: theme.ink,
    }) +
    legend(map, 46) +
    tag("g", { transform: "translate(12,58)" }, part("picture").innerHTML + part("cursor").innerHTML) +
    lines.map((line, row) => text(line, { x: 12, y: height + 78 + 16 * row, fontSize: 12, fill: theme.ink })).join("");
  const svg = tag(
    "svg",
    { xmlns: "http://www.w3.org/2000/svg", width: whole, height: tall, fontFamily: font },
    content,
  );
  return { address: `data:image/svg+xml;charset=utf-8,${encodeURIComponent(svg)}`, width: whole, height: tall };
}

async function rasterised({ address, width, height }) {
  const image = Object.assign(new Image(), { src: address });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), {
    width: PNG_WIDTH,
    height: Math.round((PNG_WIDTH * height) / width),
  });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL();
}

/** A grid over the part of the map that is in view. Weights and returns are fractions. */
function table({ scene, state, camera: { bounds } }) {
  const names = scene.corners.map(({ name }) => `"Weight of ${name.replaceAll('"', '""')}"`);
  const rows = [[...names, "Mean return", scene.names.symbol, "Dominates (whatever the limits)"]];
  const along = (low, high, at) => low + ((high - low) * at) / (GRID - 1);
  for (let row = 0; row < GRID; row++) {
    for (let column = 0; column < GRID; column++) {
      const point = [along(bounds.left, bounds.right, column), along(bounds.bottom, bounds.top, row)];
      const { mean, distance, margin } = measure(scene, point, state.lead);
      rows.push([...sharesAt(point), mean, distance, margin >= state.lead - TOLERANCE ? "yes" : "no"]);
    }
  }
  return URL.createObjectURL(new Blob([`\uFEFF${rows.join("\r\n")}\r\n`], { type: "text/csv" }));
}

export async function download(map, format) {
  let href = format === "csv" ? table(map) : standalone(map).address;
  if (format === "png") {
    href = await (map.state.landscape
      ? window.Plotly.toImage(map.part("landscape"), { format, scale: PNG_WIDTH / map.size[0] })
      : rasterised(standalone(map)));
  }
  Object.assign(document.createElement("a"), { href, download: `map.${format}` }).click();
}

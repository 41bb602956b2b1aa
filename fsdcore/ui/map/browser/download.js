// The map on screen as a file, with its title and key.

import { fitted, textWidth } from "./labels.js";
import { tag, text } from "./svg.js";

function standalone({ scene, theme, part, size: [width, height] }) {
  const [whole, font] = [width + 24, `${theme.font}, sans-serif`];
  const lines = [""];
  for (const word of scene.caption.split(" ")) {
    if (textWidth(`${lines.at(-1)} ${word}`, 12, 400, "sans-serif") > width - 10) lines.push(word);
    else lines.push(`${lines.pop()} ${word}`.trim());
  }
  const tall = height + 56 + 16 * lines.length;
  const content =
    tag("rect", { width: whole, height: tall, fill: theme.paper }) +
    text(fitted(scene.title, width, 15, 700, "sans-serif"), {
      x: 12,
      y: 24,
      fontSize: 15,
      fontWeight: 700,
      fill: theme.ink,
    }) +
    tag("g", { transform: "translate(12,36)" }, part("picture").innerHTML + part("cursor").innerHTML) +
    lines.map((line, row) => text(line, { x: 12, y: height + 56 + 16 * row, fontSize: 12, fill: theme.ink })).join("");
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
  const canvas = Object.assign(document.createElement("canvas"), { width: 2 * width, height: 2 * height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL();
}

export async function download(map, format) {
  let href = standalone(map).address;
  if (format === "png") {
    href = await (map.state.landscape
      ? window.Plotly.toImage(map.part("landscape"), { format, scale: 2 })
      : rasterised(standalone(map)));
  }
  Object.assign(document.createElement("a"), { href, download: `map.${format}` }).click();
}

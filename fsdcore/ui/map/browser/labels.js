// Places labels in the order asked for. One that finds no free place is left out, so none overprints another.

import { text } from "./svg.js";

const ruler = document.createElement("canvas").getContext("2d");
const AROUND = [
  [1, -1],
  [1, 0],
  [0, -1],
  [-1, -1],
  [1, 1],
  [-1, 0],
  [0, 1],
  [-1, 1],
];

export function textWidth(words, size, weight, font) {
  ruler.font = `${weight} ${size}px ${font}`;
  return ruler.measureText(words).width;
}

export function fitted(words, room, size, weight, font) {
  const letters = [...words];
  let shown = words;
  while (letters.length > 1 && textWidth(shown, size, weight, font) > room) {
    letters.pop();
    shown = `${letters.join("")}…`;
  }
  return shown;
}

export class Labels {
  constructor(box, theme) {
    Object.assign(this, { box, theme, taken: [], markup: "" });
  }

  reserve([x, y], width, height = width) {
    this.taken.push({ x, y, width, height });
  }

  /** Next to a pixel, on the preferred side if that is free. */
  beside([x, y], words, looks = {}, preferred = AROUND[0]) {
    return this.place(words, looks, (width, height) =>
      [10, 15, 26].flatMap((gap) =>
        [preferred, ...AROUND].map(([across, down]) => [x + across * (width / 2 + gap), y + down * (height / 2 + gap)]),
      ),
    );
  }

  /** On one of these pixels. */
  on(pixels, words, looks = {}) {
    return this.place(words, { room: 14, ...looks }, () => pixels);
  }

  place(whole, { size = 12, weight = 400, colour = this.theme.ink, room = 0 }, candidates) {
    const { box, theme } = this;
    const words = fitted(whole, 0.6 * box.width, size, weight, theme.font);
    const [width, height] = [textWidth(words, size, weight, theme.font) + 4, 1.45 * size];
    const free = ([x, y]) =>
      Math.abs(x - box.x - box.width / 2) < (box.width - width) / 2 - 2 &&
      Math.abs(y - box.y - box.height / 2) < (box.height - height) / 2 - 2 &&
      this.taken.every(
        (one) =>
          2 * Math.abs(x - one.x) >= width + one.width + room || 2 * Math.abs(y - one.y) >= height + one.height + room,
      );
    const place = candidates(width, height).find(free);
    if (!place) return false;
    this.reserve(place, width, height);
    const halo = {
      stroke: theme.paper,
      strokeWidth: 3.5,
      strokeOpacity: 0.85,
      strokeLinejoin: "round",
      paintOrder: "stroke",
    };
    const fixed = { textLength: (width - 4).toFixed(1), lengthAdjust: "spacingAndGlyphs" }; // A download may get another font.
    const looks = { fontSize: size, fontWeight: weight, fill: colour, textAnchor: "middle", ...halo, ...fixed };
    this.markup += text(words, { x: place[0].toFixed(1), y: (place[1] + 0.35 * size).toFixed(1), ...looks });
    return true;
  }
}

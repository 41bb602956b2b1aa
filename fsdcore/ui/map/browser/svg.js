// SVG as text, so that the picture on screen and the downloaded one are the same.

export const escaped = (text) => String(text).replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);

/** `content` is markup. Names such as strokeWidth become stroke-width, but for the two that SVG spells so. */
export function tag(name, attributes, content = "") {
  const spelt = (key) =>
    ["textLength", "lengthAdjust"].includes(key) ? key : key.replace(/[A-Z]/g, "-$&").toLowerCase();
  const written = Object.entries(attributes).map(([key, value]) => ` ${spelt(key)}="${escaped(value)}"`);
  return `<${name}${written.join("")}>${content}</${name}>`;
}

export const text = (words, attributes) => tag("text", attributes, escaped(words));

export const shape = (d, looks) =>
  d ? tag("path", { d, fill: "none", fillRule: "evenodd", strokeLinejoin: "round", ...looks }) : "";

export const dot = ([cx, cy], r, looks) => tag("circle", { cx, cy, r, ...looks });

export function arrow(from, to, looks, head = 9) {
  const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
  const barb = (turn) => [to[0] - head * Math.cos(angle + turn), to[1] - head * Math.sin(angle + turn)];
  return shape(`M${from}L${to}M${barb(0.45)}L${to}L${barb(-0.45)}`, { strokeLinecap: "round", ...looks });
}

/** A star with 5 points, or with 2 and no dents a diamond. */
export function star([x, y], outer, inner, points, looks) {
  const corners = Array.from({ length: 2 * points }, (_, i) => {
    const [radius, angle] = [i % 2 ? inner : outer, (Math.PI * i) / points];
    return [x + radius * Math.sin(angle), y - radius * Math.cos(angle)];
  });
  return shape(`M${corners.join("L")}Z`, looks);
}

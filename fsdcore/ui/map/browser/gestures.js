// A mouse points, drags the map and clicks. One finger points and pins where it lifts; two move and zoom.

import { apart, between } from "./camera.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOMS = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 };

export function listen(surface, { point, choose, move, nudge, unpin }) {
  const pressed = new Map();
  let [origin, dragged] = [null, false];
  const pixel = (event) => {
    const { left, top } = surface.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  surface.onpointerdown = (event) => {
    if (event.button) return;
    surface.setPointerCapture(event.pointerId);
    origin = pixel(event);
    pressed.set(event.pointerId, origin);
    dragged = pressed.size > 1;
    point(dragged ? null : origin);
  };
  surface.onpointermove = (event) => {
    const [from, to] = [pressed.get(event.pointerId), pixel(event)];
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (from && other) {
      move(apart(to, other) / (apart(from, other) || 1), between(from, other, 0.5), between(to, other, 0.5));
    } else if (from && event.pointerType === "mouse") {
      dragged ||= apart(origin, to) > 4;
      if (!dragged) return;
      move(1, from, to);
    } else if (!(from && dragged)) {
      point(to);
    }
    if (from) pressed.set(event.pointerId, to);
  };
  surface.onpointerup = (event) => pressed.delete(event.pointerId) && !dragged && choose(pixel(event));
  surface.onpointerleave = surface.onpointercancel = (event) => {
    pressed.delete(event.pointerId);
    point(null);
  };
  // The wheel scrolls the page until the map has been clicked. Pinching a trackpad sets ctrlKey.
  const wheel = (event) => {
    if (!event.ctrlKey && document.activeElement !== surface) return;
    event.preventDefault();
    move(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), pixel(event));
  };
  surface.addEventListener("wheel", wheel, { passive: false });
  surface.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) nudge(ARROWS[event.key], event.shiftKey);
    else if (event.key in ZOOMS) move(ZOOMS[event.key]);
    else if (event.key === "Escape") unpin();
    else return;
    event.preventDefault();
  };
}

// The map's state, and when each part is drawn. The server sends a scene; the visitor's changes go back to be kept.

import { apart, Camera } from "./camera.js";
import { connect, showControls, showPlayer } from "./controls.js";
import { drawCdfs, drawConvergence } from "./curves.js";
import { Field } from "./field.js";
import { clamp, roundStep } from "./format.js";
import { listen } from "./gestures.js";
import { drawLandscape, hasWebGl, rollBall } from "./landscape.js";
import { cursor } from "./marks.js";
import { measure } from "./numbers.js";
import { clipped, picture, plotBox } from "./picture.js";
import { Player } from "./player.js";
import { showReadout } from "./readout.js";
import { latticeIn, nudged, snapped } from "./snapping.js";

const [ROUGH, FINE] = [400_000, 6_000_000]; // Points times periods: drawn at once, and in the background.

function themeOf(element) {
  const style = getComputedStyle(element);
  const [ink, paper, font] = ["text-color", "background-color", "font"].map((name) =>
    style.getPropertyValue(`--st-${name}`).trim(),
  );
  const dark = Number(style.color.match(/\d+/)[0]) > 128;
  return { ink, paper, font, dark, rose: dark ? "#f08fc0" : "#a82468", amber: dark ? "#f5c252" : "#8a5700" };
}

export class Explorer {
  constructor(root) {
    const parts = new Map([...root.querySelectorAll("[data-part]")].map((element) => [element.dataset.part, element]));
    Object.assign(this, { root, part: (name) => parts.get(name), pointer: null, notice: "" });
    this.shows = (layer) => this.state.layers.includes(layer) || this.scene.always.includes(layer);
    connect(this);
    listen(this.part("flat"), {
      point: (pixel) => this.pointAt(pixel && this.pointUnder(pixel)),
      choose: (pixel) => this.choose(pixel),
      move: (...how) => {
        this.camera = new Camera(this.camera.moved(...how), this.camera.box);
        this.change({ view: this.camera.view });
      },
      nudge: (direction, far) => this.nudge(direction, far),
      unpin: () => this.change({ pin: null }),
    });
    this.part("landscape").onpointerleave = () => this.pointAt(null);
    this.part("landscape").ondblclick = () => this.pointer && this.change({ pin: this.pointer });
    this.resizing = new ResizeObserver(() => (root.isConnected ? this.redraw() : this.close()));
    for (const element of [this.part("stage"), this.part("cdfs"), document.body]) this.resizing.observe(element);
    // Streamlit gives no word when the theme changes, but the colour of the text does.
    root.addEventListener("transitionend", ({ target }) => target === root && this.redraw());
    document.fonts.ready.then(() => this.redraw());
  }

  close() {
    this.resizing.disconnect();
    if (this.part("landscape").data) window.Plotly.purge(this.part("landscape"));
  }

  show(scene, report) {
    const [fresh, earlier] = [scene.key !== this.scene?.key || scene.example !== this.scene.example, this.scene];
    if (fresh || JSON.stringify(scene.limits) !== JSON.stringify(earlier.limits)) this.latticeFor = null;
    this.report = report;
    this.scene = fresh ? scene : { ...scene, returns: earlier.returns, benchmark: earlier.benchmark };
    if (fresh) {
      scene.benchmark = Float64Array.from(scene.benchmark);
      scene.returns = scene.returns.map((returns) => Float64Array.from(returns));
      Object.assign(this, { state: scene.state, field: null, pointer: null });
      for (const [name, colour] of Object.entries(scene.colours)) this.root.style.setProperty(`--${name}`, colour);
      this.part("flat").setAttribute(
        "aria-label",
        `${scene.title}. Arrow keys move the pinned point, and + and − zoom.`,
      );
    }
    if (scene.path && (fresh || String(scene.path.points) !== String(this.player?.path.points)))
      this.player = new Player(scene.path);
    this.redraw();
  }

  change(changes, { keep = true } = {}) {
    Object.assign(this.state, changes);
    this.notice = "";
    clearTimeout(this.sending);
    if (keep) this.sending = setTimeout(() => this.send(), "layers" in changes ? 0 : 200);
    this.redraw();
  }

  send(action = null) {
    clearTimeout(this.sending);
    if (this.root.isConnected) this.report({ key: this.scene.key, state: this.state, action });
  }

  pointUnder(pixel) {
    const camera = this.inset && !apart(pixel, this.inset.within(pixel)) ? this.inset : this.camera;
    return apart(pixel, camera.within(pixel)) ? null : snapped(camera.toPoint(pixel), { ...this, camera });
  }

  pointAt(point) {
    this.pointer = point;
    this.refresh();
  }

  choose(pixel) {
    const point = this.pointUnder(pixel);
    if (!point) return;
    if (this.walking && this.state.click === "start") return this.change({ start: point });
    if (this.walking) Object.assign(this.player, { touched: false, since: null });
    this.change({ pin: point });
  }

  nudge(direction, far) {
    const step = roundStep(2 / this.camera.scale) * (far ? 10 : 1);
    const pin = nudged(this.state.pin ?? this.shown.point, direction, step, far ? null : this.lattice);
    this.pointer = null;
    if (this.walking) Object.assign(this.player, { touched: false, since: null });
    this.change(this.camera.shows(pin) ? { pin } : { pin, view: [...pin, this.camera.view[2]] });
  }

  /** The point whose CDFs and verdict are shown. */
  get shown() {
    const { pointer, player, scene, state } = this;
    const named = (point, title) => ({
      point,
      title: this.marks.find((mark) => !apart(mark.point, point))?.title ?? title,
    });
    if (this.walking && (player.playing || (player.touched && !pointer))) {
      return {
        point: player.point,
        title: `The path ${player.time > player.step ? "after" : "at"} ${scene.path.names[player.step]}`,
      };
    }
    if (pointer) return named(pointer, "Under the pointer");
    return state.pin ? named(state.pin, "The pinned point") : named(scene.focus, "This portfolio");
  }

  redraw() {
    this.stale = true;
    this.refresh();
  }

  refresh() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (!this.root.isConnected || !this.scene || !this.part("stage").clientWidth) return;
      if (this.stale) this.drawPicture();
      this.drawPoint();
    });
  }

  drawPicture() {
    const { scene, state, part, root } = this;
    const above = root.getBoundingClientRect().top + (root.closest("[data-testid=stMain]")?.scrollTop ?? 0);
    root.style.setProperty(
      "--height",
      `${clamp(innerHeight - above - 10, document.querySelector(".st-key-presenting") ? 400 : 596, 900)}px`,
    );
    if (state.landscape) this.webGl ??= hasWebGl();
    if (state.landscape && !this.webGl)
      this.flatten("This browser has no WebGL, which the landscape needs, so the map stays flat.");
    this.stale = false;
    this.theme = themeOf(root);
    this.size = [part("stage").clientWidth, part("stage").clientHeight];
    this.camera = new Camera(state.view ?? (state.close_up ? scene.closeUp : scene.home), plotBox(...this.size));
    this.exact = state.lead === scene.lead.drawn;
    this.walking = this.exact && this.shows("path") && Boolean(scene.path);
    this.marks = scene.marks.filter(
      ({ kind }) => (kind !== "second" || this.shows("second")) && (this.exact || ["answer", "own"].includes(kind)),
    );
    const place = JSON.stringify(this.camera.bounds);
    if (this.latticeFor !== place) [this.lattice, this.latticeFor] = [latticeIn(scene, this.camera), place];
    if (!this.field || this.fieldFor !== place) this.survey(place);
    showControls(this);
    part("flat").setAttribute("font-family", this.theme.font);
    part("picture").innerHTML = picture(this);
    root.dataset.drawn = scene.title;
    if (state.landscape) {
      drawLandscape(part("landscape"), this, (point) => this.pointAt(point)).catch((error) => {
        console.warn(error);
        this.flatten("The landscape could not be drawn, so the map stays flat. Reload the page to try again.");
        this.redraw();
      });
    }
  }

  flatten(notice) {
    this.state.landscape = false;
    this.notice = notice;
  }

  /** A rough grid if there is none, and a fine one in slices, so that the pointer never waits. */
  survey(place) {
    const settle = this.field ? 120 : 30;
    this.field ??= new Field(this.scene, this.camera, ROUGH).fill();
    this.fieldFor = place;
    const fine = new Field(this.scene, this.camera, FINE);
    this.surveying = fine;
    const slice = () => {
      if (this.surveying !== fine || !this.root.isConnected) return;
      if (!fine.fill(10).complete) return setTimeout(slice);
      this.field = fine;
      this.redraw();
    };
    setTimeout(slice, settle);
  }

  drawPoint() {
    const { part, player } = this;
    if (this.walking) player.tick();
    const { shown } = this;
    const measured = measure(this.scene, shown.point, this.state.lead);
    showReadout(this, shown, measured);
    part("cursor").innerHTML = clipped(cursor(this, shown.point));
    drawCdfs(part("cdfs"), this, measured);
    if (this.state.landscape && !this.pointer) rollBall(part("landscape"), this);
    if (!this.walking) return;
    showPlayer(this);
    drawConvergence(part("convergence"), this);
    if (player.playing) this.refresh();
  }
}

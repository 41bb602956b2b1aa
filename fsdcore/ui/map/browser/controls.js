// The buttons and sliders around the map: what they do, and what they show.

import { viewAround } from "./camera.js";
import { download } from "./download.js";
import { percent } from "./format.js";

const FIGURE_1 = ["distance", "returns", "path"];

export function connect(map) {
  const { part } = map;
  const walk = (act) => () => {
    act(map.player);
    map.refresh();
  };
  const clicks = {
    "figure-1": () =>
      map.scene.example
        ? map.change({ layers: FIGURE_1, view: null, close_up: false, landscape: false })
        : map.send("figure_1"),
    "switch-landscape": () => map.change({ landscape: !map.state.landscape }),
    "close-up": () => map.change({ close_up: !(map.state.close_up || map.state.view), view: null }),
    "zoom-in": () => map.change({ view: map.camera.moved(2, map.camera.within(map.camera.toPixel(map.shown.point))) }),
    "zoom-out": () => map.change({ view: map.camera.moved(0.5) }),
    "reset-lead": () => map.change({ lead: map.scene.lead.asked }),
    "move-start": () => map.change({ click: map.state.click === "start" ? "inspect" : "start" }),
    "whole-path": () => map.change({ view: viewAround([...map.scene.path.points, [0, 0], [1, 0], [0, 1]]) }),
    unpin: () => map.change({ pin: null }),
    try: () => map.send("try"),
    png: () => download(map, "png"),
    svg: () => download(map, "svg"),
    csv: () => download(map, "csv"),
    play: walk((player) => player.toggle()),
    back: walk((player) => player.goTo(Math.ceil(player.time) - 1)),
    next: walk((player) => player.goTo(player.time === player.last ? 0 : player.step + 1)),
  };
  for (const [name, click] of Object.entries(clicks)) part(name).onclick = click;
  for (const chip of map.root.querySelectorAll("[data-layer]")) {
    const { layer } = chip.dataset;
    chip.onclick = () => {
      const { layers } = map.state;
      map.change({ layers: layers.includes(layer) ? layers.filter((other) => other !== layer) : [...layers, layer] });
    };
  }
  const menu = map.root.querySelector("details");
  map.root.onpointerdown = ({ target }) => {
    menu.open &&= menu.contains(target);
  };
  menu.onclick = ({ target }) => {
    menu.open &&= !target.closest("button[data-part]");
  };
  menu.onkeydown = ({ key }) => {
    if (key !== "Escape") return;
    menu.open = false;
    menu.firstElementChild.focus();
  };
  part("scrubber").oninput = walk((player) => player.goTo(part("scrubber").valueAsNumber));
  part("lead").oninput = () => map.change({ lead: part("lead").valueAsNumber }, { keep: false });
  part("lead").onchange = () => map.change({});
}

export function showControls(map) {
  const { scene, state, part } = map;
  const press = (element, pressed) => element.setAttribute("aria-pressed", Boolean(pressed));
  for (const chip of map.root.querySelectorAll("[data-layer]")) {
    press(chip, map.shows(chip.dataset.layer));
    chip.disabled = scene.always.includes(chip.dataset.layer);
  }
  press(part("switch-landscape"), state.landscape);
  press(part("move-start"), state.click === "start");
  map.root.classList.toggle("in-3d", Boolean(state.landscape));
  map.root.classList.toggle("sketching", !map.exact);
  part("svg").disabled = Boolean(state.landscape);
  part("close-up").textContent = state.close_up || state.view ? "Whole map" : "Close-up";
  const { low, high, step, asked } = scene.lead;
  Object.assign(part("lead"), { min: low, max: high, step, value: state.lead });
  const lead = state.lead ? `${percent(Math.abs(state.lead))} a ${scene.period}` : "none";
  part("lead-value").textContent = `${state.lead < 0 ? "Tolerance" : "Margin over the benchmark"}: ${lead}`;
  part("lead").setAttribute("aria-valuetext", part("lead-value").textContent);
  part("reset-lead").style.visibility = state.lead === asked ? "hidden" : "";
  part("region-name").textContent =
    state.lead < 0 ? "Within the tolerance" : state.lead ? "Has the margin" : "Dominates at first order";
  for (const key of map.root.querySelectorAll("[data-key]")) key.hidden = !map.shows(key.dataset.key);
  for (const name of map.root.querySelectorAll("[data-name]")) name.textContent = scene.names[name.dataset.name];
  part("forbidden-key").hidden = !scene.allowed.limited;
  part("pinned").hidden = !state.pin;
  part("hint").hidden = Boolean(state.pin);
  part("try").disabled = Boolean(scene.noTrial);
  part("no-trial").textContent = scene.noTrial;
  part("player").hidden = !map.walking;
  part("whole-path").hidden = !map.walking || scene.path.points.every((point) => map.camera.shows(point));
  part("notice").textContent = map.notice || (map.shows("path") && scene.noPath) || "";
}

export function showPlayer({ scene: { path }, part, player }) {
  Object.assign(part("scrubber"), { max: player.last, value: player.time });
  part("play").textContent = player.playing ? "Pause" : "Play";
  part("step").textContent = path.sentences[player.step];
}

// The browser's half of chart.py.

const NARROW = 400; // Pixels. Below this, a chart is on a phone.
const TOUCH = matchMedia("(pointer: coarse)").matches;

function loadPlotly(source) {
  window.fsdPlotly ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = source;
    script.onload = () => (window.Plotly ? resolve(window.Plotly) : script.onerror());
    script.onerror = () => {
      window.fsdPlotly = undefined;
      reject(new Error("Plotly could not be loaded from the server"));
    };
    document.head.append(script);
  });
  return window.fsdPlotly;
}

function themeOf(plot) {
  const style = getComputedStyle(plot);
  const read = (name) => style.getPropertyValue(name).trim();
  return { ink: read("--st-text-color"), paper: read("--st-background-color"), font: read("--st-font") };
}

const isPresenting = () => Boolean(document.querySelector(".st-key-presenting"));

/** On a projector the type is larger, and the chart fills the rest of the screen. */
function enlarge(layout, plot) {
  const top = plot.getBoundingClientRect().top + plot.closest("[data-testid=stMain]").scrollTop;
  layout.height = Math.max(innerHeight - top - (plot.closest("[class*=st-key-card-lesson]") ? 85 : 30), 240);
  layout.font.size = 16;
  for (const axis of [layout.yaxis, layout.yaxis2]) if (axis?.title) axis.title.font = { size: 14 };
  layout.legend = { ...layout.legend, font: { size: 15 } };
}

function dress(figure, plot, data) {
  const { ink, paper, font } = themeOf(plot);
  const layout = figure.layout;
  layout.width = Math.max(plot.clientWidth, layout.meta?.leastWidth ?? 0);
  plot.style.overflowX = layout.width > plot.clientWidth ? "auto" : "clip";
  layout.font = { ...layout.font, color: ink, family: font, ...(layout.width < NARROW && { size: 11 }) };
  layout.hoverlabel = { ...layout.hoverlabel, bgcolor: paper, font: { color: ink } };
  layout.uirevision = data.view;
  if (TOUCH) layout.dragmode = false; // A finger on the chart scrolls the page.
  if (layout.width < NARROW) {
    layout.legend = { ...layout.legend, font: { size: 10 } };
    layout.margin = { ...layout.margin, l: 8, r: 8 };
  }
  if (isPresenting()) enlarge(layout, plot);
  if (layout.yaxis?.scaleanchor)
    layout.height = Math.min(layout.height, layout.width + (layout.width < NARROW ? 130 : 60));
  for (const trace of figure.data.filter((trace) => trace.meta === "ink")) {
    (trace.line ?? trace.marker).color = ink;
  }
  return figure;
}

function draw(plot) {
  return render(plot).catch((error) => {
    console.warn(error);
    window.Plotly?.purge(plot);
    plot.fsdDrawing = undefined;
    plot.classList.add("failed");
    plot.textContent =
      `This chart could not be shown: ${plot.fsdData.summary}. Reload the page. If that does not help, start the app` +
      " with “python3 run.py app”, which installs the tested versions.";
  });
}

async function render(plot) {
  const Plotly = await loadPlotly(plot.fsdData.library);
  if (plot.classList.contains("failed")) plot.replaceChildren();
  plot.classList.remove("failed");
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve))); // The page paints first.
  const data = plot.fsdData;
  const drawing = JSON.stringify([data, plot.clientWidth, themeOf(plot), isPresenting() && innerHeight]);
  if (!plot.isConnected || !plot.clientWidth || drawing === plot.fsdDrawing) return;
  plot.fsdDrawing = drawing;
  const figure = dress(JSON.parse(data.figure), plot, data);
  plot.style.minHeight = `${figure.layout.height}px`;
  // Updating in place can keep the old range of an axis that is tied to another, so a new view or width starts afresh.
  const reshaped = figure.layout.yaxis?.scaleanchor && plot.layout?.width !== figure.layout.width;
  const update = plot.layout?.uirevision === data.view && !reshaped ? Plotly.react : Plotly.newPlot;
  await update(plot, figure.data, figure.layout, {
    displayModeBar: false,
    showSendToCloud: false,
    showTips: false,
    doubleClick: "reset",
  });
}

// Plotly reports clicks on data only, so positions are read off the plotting area instead.
function listenForClicks(plot) {
  plot.addEventListener(
    "pointerdown",
    (down) => {
      if (!plot.fsdData.clickable || down.button !== 0 || !down.target.matches(".nsewdrag")) return;
      const area = down.target.getBoundingClientRect();
      const along = ([low, high], share) => low + share * (high - low);
      const point = [
        along(plot.layout.xaxis.range, (down.clientX - area.left) / area.width),
        along(plot.layout.yaxis.range, (area.bottom - down.clientY) / area.height),
      ];
      const release = (up) => {
        if (Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 6) plot.fsdSend("click", point);
      };
      document.addEventListener("pointerup", release, { once: true, capture: true });
    },
    true,
  );
}

function create(parent, height) {
  const plot = document.createElement("div");
  plot.className = "fsd-chart";
  plot.setAttribute("role", "figure");
  plot.style.cssText = `width: 100%; min-height: ${height}px; overflow-x: clip`;
  parent.append(window.fsdDownloadMenu(plot), plot);
  listenForClicks(plot);
  // Charts far below the fold are drawn a moment later, so that the first screen comes first.
  const later = plot.getBoundingClientRect().top > innerHeight ? 400 : 0;
  plot.fsdReady = new Promise((resolve) => setTimeout(resolve, later));
  const resizing = new ResizeObserver(() => {
    if (plot.isConnected) return plot.fsdReady.then(() => draw(plot));
    resizing.disconnect();
    setTimeout(() => window.Plotly?.purge(plot), 1000); // Not while the next page is being drawn.
  });
  resizing.observe(plot);
  return plot;
}

export default function ({ parentElement, data, setTriggerValue }) {
  const plot =
    parentElement.querySelector(".fsd-chart") ?? create(parentElement, JSON.parse(data.figure).layout.height);
  plot.fsdData = data;
  plot.fsdSend = setTriggerValue;
  plot.setAttribute("aria-label", data.summary);
  plot.fsdReady.then(() => draw(plot));
}

// Draws the charts of a report's appendix, on screen and again for paper.

const PAPER = 676; // The width of A4 within its margins.
const INK = "#1c2430";

function drawChart(chart) {
  const { data, layout } = JSON.parse(chart.dataset.figure);
  layout.width = matchMedia("print").matches ? PAPER : chart.clientWidth;
  layout.font = { family: getComputedStyle(chart).fontFamily, size: layout.width < 400 ? 10 : 11, color: INK };
  layout.margin = { ...layout.margin, t: Math.min(layout.margin.t, 30), b: 40 };
  // Three to a page where they can be, so that one that moves to the next leaves little empty.
  if (layout.yaxis.scaleanchor) layout.height = Math.min(layout.width, 440);
  else if (!layout.yaxis2 && layout.showlegend) layout.height = 235;
  layout.dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
  for (const trace of data.filter((trace) => trace.meta === "ink")) (trace.line ?? trace.marker).color = INK;
  return window.Plotly.react(chart, data, layout, { displayModeBar: false, showSendToCloud: false, showTips: false });
}

const drawCharts = () => Promise.all([...document.querySelectorAll(".chart")].map(drawChart));
drawCharts().then(() => document.body.classList.add("drawn"));
matchMedia("print").addEventListener("change", drawCharts);
addEventListener("resize", drawCharts);

// Downloads of a chart as SVG, PNG and CSV. chart.py joins this file to chart.js.

const EXPORT = { width: 1000, scale: 2.4, ink: "#1c2430" }; // The PNG is 2,400 pixels wide.
const DOWNLOAD_ICON =
  '<svg viewBox="0 0 24 24" width="18" height="18" fill="none" stroke="currentColor" stroke-width="2">' +
  '<path d="M12 4v11M7 11l5 5 5-5M5 20h14"/></svg>';

const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** Undoes the escaping that Plotly needs. */
const plain = (text) =>
  String(text)
    .replaceAll("<br>", " ")
    .replace(/&(lt|gt|amp|#123);/g, (_, name) => ({ lt: "<", gt: ">", amp: "&", "#123": "{" })[name]);

/** On the page, an axis whose meaning is obvious has no title. A file that stands alone needs one. */
function axisTitle(plot, layout, name) {
  const isDate = plot.layout[name]?.type === "date";
  return layout[name]?.title?.text || layout.meta?.titles?.[name] || (isDate ? "Date" : "");
}

function pictureOf(plot, format) {
  const { data, layout } = JSON.parse(plot.fsdData.figure);
  for (const name of Object.keys(layout).filter((key) => /^[xy]axis/.test(key))) {
    layout[name].title = { ...layout[name].title, text: axisTitle(plot, layout, name) };
    layout[name].range = plot.layout[name]?.range; // The picture keeps the reader's zoom.
  }
  const height = Math.max(layout.height + 80, 620);
  Object.assign(layout, {
    title: { text: escaped(plot.fsdData.summary), x: 0.02, y: 1, yanchor: "top", pad: { t: 22 }, font: { size: 20 } },
    font: { family: "Arial, sans-serif", size: 15, color: EXPORT.ink },
    legend: { ...layout.legend, font: { size: 14 } },
    margin: { l: 90, r: 40, t: 110, b: 70 },
    paper_bgcolor: "#fff",
    plot_bgcolor: "#fff",
  });
  const size = { width: EXPORT.width, height, scale: format === "png" ? EXPORT.scale : 1 };
  return window.Plotly.toImage({ data, layout }, { format, ...size });
}

function csvCell(value) {
  if (typeof value === "number") return String(value);
  const text = plain(value ?? "");
  return `"${(/^\s*[=+\-@]/.test(text) ? `'${text}` : text).replaceAll('"', '""')}"`; // A name must not run as a formula.
}

/** One row for each point. Percentages are written as fractions, and shading is left out. */
function csvOf(plot) {
  const { data, layout } = JSON.parse(plot.fsdData.figure);
  const rows = [["series", "x_axis", "x", "y_axis", "y", "value"]];
  for (const trace of data) {
    if (trace.fill === "toself" && !trace.name) continue;
    const axes = ["x", "y"].map((letter) => `${letter}axis${(trace[`${letter}axis`] ?? letter).slice(1)}`);
    const [across, up] = axes.map((name) => axisTitle(plot, layout, name));
    const label = (name, value) => layout[name]?.ticktext?.[layout[name].tickvals.indexOf(value)] ?? value;
    const named = (name, value) => (layout.meta?.numeric?.includes(name) ? value : label(name, value));
    const add = (series, x, y, value) => rows.push([series, across, named(axes[0], x), up, named(axes[1], y), value]);
    if (trace.z) {
      for (const [row, values] of trace.z.entries())
        for (const [column, value] of values.entries())
          add(trace.name, trace.x?.[column] ?? column, trace.y?.[row] ?? row, trace.meta?.[value] ?? value);
    } else {
      for (const [at, x] of trace.x.entries())
        if (x !== null && trace.y[at] !== null) add(trace.hovertext?.[at] ?? trace.name, x, trace.y[at]);
    }
  }
  const width = rows.slice(1).some((row) => row[5] !== undefined) ? 6 : 5;
  const text = rows.map((row) => row.slice(0, width).map(csvCell).join(",")).join("\r\n");
  return URL.createObjectURL(new Blob([`\uFEFF${text}\r\n`], { type: "text/csv" })); // The mark is for Excel.
}

function downloadMenu(plot) {
  const menu = Object.assign(document.createElement("details"), { className: "fsd-export" });
  menu.innerHTML = `<summary aria-label="Download this chart" title="Download this chart">${DOWNLOAD_ICON}</summary><div></div>`;
  for (const [format, label] of Object.entries({ png: "PNG picture", svg: "SVG picture", csv: "CSV of the numbers" })) {
    const button = Object.assign(document.createElement("button"), { textContent: label });
    button.onclick = async () => {
      menu.open = false;
      if (!plot.layout) return;
      const href = format === "csv" ? csvOf(plot) : await pictureOf(plot, format);
      const name = plot.fsdData.summary.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["chart"];
      Object.assign(document.createElement("a"), { href, download: `${name.join("-")}.${format}` }).click();
    };
    menu.lastChild.append(button);
  }
  menu.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget && !menu.contains(relatedTarget)) menu.open = false;
  });
  return menu;
}

window.fsdDownloadMenu = downloadMenu;

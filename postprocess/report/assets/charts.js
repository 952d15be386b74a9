"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const INK = "#1c2128", GREY = "#9aa0a6", LOW = "#0072B2", HIGH = "#E69F00";
const element = (id) => document.getElementById(id);

// Plotly reads a little HTML in labels, and users' names must stay text.
const plain = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const figure = (size) => size.toLocaleString("en-US", size >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
const shortened = (text, most) => (text.length > most ? text.slice(0, most - 1) + "…" : text);
const money = plain(data.currency);
const axis = (title, more = {}) => ({
  title: { text: title, standoff: 8 }, automargin: true, gridcolor: "#eceff2", zerolinecolor: GREY,
  exponentformat: "none", separatethousands: true, ...more,
});

// Draws a chart, or hides its figure if there is nothing to show.
function draw(id, traces, layout) {
  const chart = element(id);
  if (!chart) return;
  chart.parentElement.hidden = !traces.length;
  if (!traces.length) return;
  const shared = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    margin: { l: 10, r: 14, t: 10, b: 10 }, showlegend: true, dragmode: false,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal", font: { size: 11 } },
    hoverlabel: { namelength: -1 },
  };
  Plotly.react(chart, traces, { ...shared, ...layout }, { displayModeBar: false, responsive: true });
}

// Horizontal bars, one row a label, with the first at the top. Markup may have line breaks.
function drawRows(id, labels, traces, xaxis, layout = {}, { areMarkup = false } = {}) {
  if (!element(id)) return;
  const ticktext = areMarkup ? labels : labels.map((label) => plain(shortened(label, 40)));
  const lines = Math.max(1, ...ticktext.map((text) => text.split("<br>").length));
  element(id).style.height = `${110 + (10 + 16 * lines) * labels.length}px`;
  const rows = labels.map((_, row) => row);
  const yaxis = {
    tickvals: rows, ticktext,
    range: [labels.length - 0.5, -0.5], automargin: true, showgrid: false, zeroline: false,
    ticklabelstandoff: 4,
  };
  const bars = traces.map((trace) => ({ type: "bar", orientation: "h", y: rows, hoverinfo: "x+name", ...trace }));
  draw(id, bars, { xaxis, yaxis, ...layout });
}

for (const button of document.querySelectorAll("[data-save]")) {
  button.addEventListener("click", () => {
    const chart = element(button.dataset.save);
    const size = { width: chart.clientWidth, height: chart.clientHeight };
    // Small charts share a legend on the page, but a file needs its own.
    const withLegend = chart.layout.meta?.legendWhenSaved && { data: chart.data, layout: { ...chart.layout, showlegend: true } };
    if (withLegend) Object.assign(size, { width: 640, height: 340 });
    Plotly.downloadImage(withLegend || chart, { format: "svg", filename: button.dataset.save, ...size });
  });
}

// Printing does not wait for a resize, so the charts take the paper's width beforehand.
function setWidths(width) {
  for (const chart of document.querySelectorAll(".js-plotly-plot")) {
    // A Sankey diagram moves to a new size too slowly for the printer, so it is scaled instead.
    if (chart.id === "sankey") chart.style.zoom = width ? width / chart._fullLayout.width : "";
    else if (!chart.parentElement.hidden) Plotly.relayout(chart, { width, autosize: !width });
  }
}
addEventListener("beforeprint", () => setWidths(680));
addEventListener("afterprint", () => setWidths(null));

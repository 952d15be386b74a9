"use strict";
// The app's charts, drawn by the report's own `draw`.

const CARRIER_COLOURS = { electricity: "#B8860B", heat: "#CC6677", cooling: "#0072B2" };
let plotly;

// Plotly is large, so a page shows its fields before it loads that.
function withPlotly(work) {
  plotly ??= new Promise((onload) => document.head.append(Object.assign(document.createElement("script"), { src: "/static/plotly.min.js", onload })));
  return plotly.then(work);
}

const VIEWS = {
  weather({ days, air, sun }) {
    const traces = [
      { x: days, y: sun, name: "Sun", type: "bar", yaxis: "y2", marker: { color: "#EBDFA8" } },
      { x: days, y: air, name: "Air", mode: "lines", line: { color: "#332288", width: 1.5 } },
    ];
    draw("weather", traces, {
      xaxis: axis("", { tickformat: "%b", hoverformat: "%d %b" }), bargap: 0, hovermode: "x unified",
      yaxis: axis("°C", { overlaying: "y2", tickmode: "auto", zeroline: false }), yaxis2: axis("kWh/m²", { side: "right", showgrid: false }),
    });
  },

  demand({ days, carriers, is_dated }) {
    const x = is_dated ? days : days.map(plain);
    const traces = carriers.filter((own) => own.peak).flatMap((own) => {
      const color = CARRIER_COLOURS[own.name] ?? "#117733", shared = { x, mode: is_dated ? "lines" : "markers", legendgroup: own.name };
      return [
        { ...shared, y: own.means, name: plain(own.name), line: { color, width: 1.5 }, marker: { color } },
        { ...shared, y: own.peaks, name: `${plain(own.name)}, peak`, showlegend: false, line: { width: 0 }, marker: { color }, fill: is_dated ? "tonexty" : "none", fillcolor: `${color}26` },
      ];
    });
    const xaxis = axis("", is_dated ? { tickformat: "%b", hoverformat: "%d %b %Y" } : { type: "category" });
    draw("demand", traces, { xaxis, yaxis: axis("kW", { rangemode: "tozero" }), hovermode: "x unified" });
  },

  "week-0"({ weeks }) {
    const prices = Object.values(weeks).flatMap((week) => week.prices.flat());
    Object.values(weeks).forEach(({ days, prices: z }, number) => {
      const dx = 24 / z[0].length, rows = days.map((_, row) => row);
      const map = {
        type: "heatmap", z, x0: dx / 2, dx, y: rows, ygap: 2, zmin: Math.min(0, ...prices), zmax: 1.15 * Math.max(...prices) || 1,
        colorscale: [[0, "#f3f2fa"], [1, "#332288"]], colorbar: { thickness: 10, outlinewidth: 0 }, hovertemplate: "%{z}<extra></extra>",
      };
      const yaxis = { tickvals: rows, ticktext: days.map(plain), autorange: "reversed", automargin: true, ticks: "" };
      draw(`week-${number}`, [map], { xaxis: axis("", { dtick: 6, ticksuffix: ":00", ticks: "", zeroline: false }), yaxis, showlegend: false });
    });
  },
};

function drawViews(facts) {
  for (const [id, view] of Object.entries(VIEWS)) if (element(id)?.matches(".chart")) withPlotly(() => view(facts));
}

function drawFront() {
  if (!element("dots")) return;
  const dots = JSON.parse(element("dots").dataset.dots).sort((a, b) => a[1] - b[1]);
  const trace = {
    x: dots.map((dot) => dot[1]), y: dots.map((dot) => dot[0]), mode: "lines+markers", name: "",
    line: { color: GREY, width: 1 }, marker: { color: "#332288", size: 10 },
  };
  withPlotly(() => draw("front", [trace], { xaxis: axis("t CO₂ a year"), yaxis: axis("Cost a year"), showlegend: false }));
}

drawFront();
document.addEventListener("refreshed", drawFront);

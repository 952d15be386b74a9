const VERDICT_COLOURS = { must: "#332288", "free choice": "#44AA99", "does not pay": HIGH, "never pays": "#CC3311" };
const PLANT_COLOURS = [INK, LOW, HIGH, "#009E73", "#CC79A7", "#56B4E9", "#D55E00"];
const shareOf = (unit, size) => (100 * size) / (unit.most_bound || 1);

// Units differ in measure and by orders of size, so each row is scaled to its own bound.
function drawRanges(units) {
  const rows = units.map((_, row) => row);
  const bars = (own, low, high) => ({
    y: own.map((unit) => units.indexOf(unit)), base: own.map((unit) => shareOf(unit, unit[low])),
    x: own.map((unit) => shareOf(unit, unit[high] - unit[low])), hoverinfo: "skip", width: 0.55,
  });
  const traces = [
    { ...bars(units, "least_bound", "most_bound"), name: "Not ruled out", marker: { color: "#d8dee4" } },
    ...[...new Set(units.map((unit) => unit.verdict))].map((verdict) => ({
      ...bars(units.filter((unit) => unit.verdict === verdict), "least", "most"),
      name: verdict[0].toUpperCase() + verdict.slice(1), marker: { color: VERDICT_COLOURS[verdict] ?? GREY },
    })),
    {
      type: "scatter", mode: "markers", name: "The best plant", x: units.map((unit) => shareOf(unit, unit.best)), cliponaxis: false,
      marker: { symbol: "diamond", size: 11, color: "#fff", line: { color: INK, width: 1.5 } },
      text: units.map((unit) => `${figure(unit.best)} ${unit.measure}`), hoverinfo: "text+name",
    },
  ];
  const annotations = rows.map((y) => {
    const { least, most, measure, verdict } = units[y];
    const range = [...new Set([figure(least), figure(most)])].join(" to ");
    return { x: 103, y, xanchor: "left", showarrow: false, text: `<b>${verdict}</b>: ${range} ${measure}` };
  });
  const xaxis = axis("", { range: [-2, 160], tickvals: [0, 100], ticktext: ["none", "the most"] });
  drawRows("size-ranges", units.map((unit) => unit.unit), traces, xaxis, { barmode: "overlay", annotations });
}

function drawOtherPlants(units, plants) {
  const shown = units.filter((unit) => unit.most > unit.least);
  const traces = plants.map((plant, number) => ({
    type: "bar", name: number ? `Plant ${number}` : "The best plant", x: shown.map((_, place) => place),
    y: shown.map((unit) => shareOf(unit, plant.sizes[unit.unit])), hoverinfo: "text+name",
    hovertext: shown.map((unit) => `${figure(plant.sizes[unit.unit])} ${unit.measure}`),
    marker: { color: PLANT_COLOURS[number % PLANT_COLOURS.length] },
  }));
  const ticktext = shown.map((unit) => plain(shortened(unit.unit, 24)));
  draw("other-plants", shown.length ? traces : [], {
    xaxis: axis("", { tickvals: shown.map((_, place) => place), ticktext, showgrid: false, zeroline: false }), yaxis: axis("%", { range: [0, 102] }), bargap: 0.3,
  });
}

drawRanges(data.alternatives.units);
drawOtherPlants(data.alternatives.units, data.alternatives.plants);


// A row for each step of the day, and a column for each day.
function rowsOf({ values, scale }) {
  const shades = Uint8Array.from(atob(values), (c) => c.charCodeAt(0)), steps = shades.length / data.dates.length;
  return Array.from({ length: steps }, (_, step) => data.dates.map((_, day) => scale * shades[day * steps + step]));
}

const calendar = () => axis("", { type: "date", tickformat: "%b", dtick: "M1", ticklabelmode: "period", tickangle: 0, hoverformat: "%a %-d %b %Y", showgrid: false, ticks: "outside" });

function drawMap(id, map) {
  const z = rowsOf(map), hours = 24 / z.length, measure = map.kind === "level" ? "kWh" : "kW";
  const colour = map.kind === "unmet" ? "#a40e26" : data.units[map.unit]?.colour ?? "#4d5560";
  draw(id, [{
    type: "heatmap", x: data.dates, y0: hours / 2, dy: hours, z, zmin: 0, zmax: 255 * map.scale,
    colorscale: [[0, "#fff"], [1, colour]], hovertemplate: `%{x}, %{y} h<br>%{z:,.3r} ${measure}<extra></extra>`,
    colorbar: { title: { text: measure }, thickness: 10, outlinewidth: 0, xpad: 4, ypad: 0, tickformat: ",~r" },
  }], {
    xaxis: { ...calendar(), showline: true, mirror: true, linecolor: GREY },
    yaxis: axis("Hour", { range: [0, 24], dtick: 6, showgrid: false, zeroline: false, showline: true, mirror: true, linecolor: GREY }),
    showlegend: false, margin: { l: 10, r: 64, t: 10, b: 10 },
  });
}

function drawLevels(id, point, maps) {
  const traces = maps.filter((map) => map.kind === "level").flatMap((map) => {
    const { name, colour } = data.units[map.unit], rows = rowsOf(map), size = data.points[point].sizes[map.unit];
    const edge = (pick) => ({
      x: data.dates, y: data.dates.map((_, day) => (100 * pick(...rows.map((row) => row[day]))) / size),
      name: plain(name), legendgroup: String(map.unit), mode: "lines", line: { color: colour, width: 1 },
    });
    return [{ ...edge(Math.min), showlegend: false }, { ...edge(Math.max), fill: "tonexty", fillcolor: colour + "40" }];
  });
  draw(id, traces, { xaxis: calendar(), yaxis: axis("% of its size", { range: [0, 102], hoverformat: ".0f" }), hovermode: "x unified" });
}

for (const { point, maps } of data.years) {
  drawLevels(`levels-${point}`, point, maps);
  maps.forEach((map, place) => drawMap(`map-${point}-${place}`, map));
}

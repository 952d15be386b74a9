
const MOST_ROWS = 30;

function drawFronts() {
  const traces = data.fronts.flatMap(({ name, colour, points, recommended, baseline }) => {
    const trace = (shown, more) => ({
      x: shown.map((point) => point.emissions), y: shown.map((point) => point.cost),
      name: plain(name), legendgroup: name, showlegend: false, mode: "markers", ...more,
    });
    return [
      trace(points, { mode: "lines+markers", showlegend: true, line: { color: colour }, marker: { size: 5 } }),
      trace([points[recommended]], { marker: { symbol: "star", size: 15, color: colour } }),
      trace(baseline ? [baseline] : [], { marker: { symbol: "diamond", size: 11, color: colour } }),
    ];
  });
  const layout = { xaxis: axis("CO₂, t a year"), yaxis: axis(`Cost, ${money} a year`) };
  draw("fronts", traces, { ...layout, showlegend: data.fronts.length <= 12 });
}

function drawRanking() {
  const entries = data.entries.slice(0, MOST_ROWS), names = entries.map((entry) => entry.name);
  const grades = { x: entries.map((entry) => entry.grade), name: "", marker: { color: entries.map((entry) => entry.colour) } };
  drawRows("grades", names, [grades], axis("Grade, 0 to 1", { range: [0, 1] }), { showlegend: false, margin: { l: 10, r: 14, t: 36, b: 10 } });
  drawRows("firmness", names, [
    { name: "In the top three", x: entries.map((entry) => 100 * entry.share_top_three), marker: { color: HIGH } },
    { name: "First", x: entries.map((entry) => 100 * entry.share_first), marker: { color: LOW } },
  ], axis("Share of weights, %", { range: [0, 100] }), { barmode: "overlay" });
}

drawFronts();
drawRanking();


const MOST_ROWS = 12;
// The grid's axes are the varied keys, then the cases, then the scenarios.
const axes = (data.axes ?? []).map((own) => ({ ...own, labels: new Map(own.labels) }));
const keys = axes.slice(0, data.keys), [cases, scenarios] = axes.slice(data.keys);
const hasChoice = (own) => own.labels.size > 1;

// Breaks a text into lines of about this many letters, at its spaces.
function wrapped(text, most) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && lines.at(-1).length + word.length < most) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines.map(plain).join("<br>");
}

// Such as "gas price 0.04, least cost", from the columns of a row that are axes.
function nameOf(place) {
  const named = [cases, ...keys, scenarios].filter((own) => own.column in place && (hasChoice(own) || (own === cases && !keys.length)));
  const part = (own) => (keys.includes(own) ? `${own.title} ` : "") + own.labels.get(place[own.column]);
  return named.map(part).join(", ") || cases.labels.values().next().value;
}

function drawFronts() {
  const listed = new Set();
  const traces = data.fronts.flatMap(({ place, group, colour, points, recommended, baseline }) => {
    const name = plain(nameOf(group)), showlegend = !listed.has(name);
    listed.add(name);
    const trace = (shown, more) => ({
      x: shown.map((point) => point.emissions), y: shown.map((point) => point.cost),
      name, legendgroup: name, showlegend: false, mode: "markers", text: shown.map(() => plain(nameOf(place))),
      hovertemplate: "%{text}<br>%{x:,.4r} t, %{y:,.0f}<extra></extra>", ...more,
    });
    return [
      trace(points, { mode: "lines+markers", showlegend, line: { color: colour, width: 1.5 }, marker: { size: 5 } }),
      trace([points[recommended]], { marker: { symbol: "star", size: 13, color: colour } }),
      trace(baseline ? [baseline] : [], { marker: { symbol: "diamond", size: 10, color: colour } }),
    ];
  });
  const layout = { xaxis: axis("CO₂, t a year"), yaxis: axis(`Cost, ${money} a year`, { tickformat: ",~r" }) };
  draw("fronts", traces, { ...layout, showlegend: listed.size <= data.palette.length });
}

function drawRanking() {
  const bars = (id, rows, traces, xaxis, layout) => {
    if (!element(id)) return;
    const width = Math.min(element(id).clientWidth / 14, 70);
    const npv = (row) => (row.npv == null ? "" : `; NPV ${Math.round(row.npv).toLocaleString("en")}`);
    const labels = rows.map((row) => wrapped(`${row.rank}. ${nameOf(row)}${npv(row)}`, width));
    drawRows(id, labels, traces, xaxis, layout, { areMarkup: true });
  };
  const best = data.rows.slice(0, MOST_ROWS);
  const grades = { x: best.map((row) => row.grade), name: "", marker: { color: LOW } };
  bars("grades", best, [grades], axis("Grade, 0 to 1", { range: [0, 1] }), { showlegend: false });
  const placed = data.rows.filter((row) => row.share_top_three >= 0.005).slice(0, MOST_ROWS);
  bars("firmness", placed, [
    { name: "In the top three", x: placed.map((row) => 100 * row.share_top_three), marker: { color: HIGH } },
    { name: "First", x: placed.map((row) => 100 * row.share_first), marker: { color: LOW } },
  ], axis("Share of weights, %", { range: [0, 100] }), { barmode: "overlay" });
}

if (data.rows.length) {
  drawFronts();
  drawRanking();
}

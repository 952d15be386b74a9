
const PARTS = {
  capital: "Capital", fuel: "Fuel", maintenance: "Maintenance", starts: "Starts", wear: "Wear",
  import: "Import",
  export: "Export", demand_charges: "Demand charges", standing_charges: "Standing charges",
  carbon: "Carbon price", fine: "Fine on CO₂", bought_in: "Other energy bought in",
  bonus: "Bonus per kWh", price_changes: "Changes of price", incentives: "Credits and rebates", loan: "Loan", tax: "Tax",
};
const numbers = data.points.map((_, number) => number);
let chosen = data.recommended;
let stage = data; // whose days are shown

function dayOf(packed) {
  packed.decoded ??= new DataView(Uint8Array.from(atob(packed.values), (c) => c.charCodeAt(0)).buffer);
  const steps = stage.days.steps, first = Number(element("day").value) * steps;
  return Array.from({ length: steps }, (_, n) => packed.scale * packed.decoded.getInt16(2 * (first + n), true));
}

function drawFront() {
  const titles = { cost: `Cost, ${money} a year`, risk: `${data.risk}, ${money} a year`,
    emissions: `CO₂, t ${data.per_year}`, primary_energy: "Primary energy, MWh a year" };
  const [up, across] = data.objectives, joined = data.objectives.length === 2 ? "lines+" : "";
  const at = (points) => ({ x: points.map((p) => p[across]), y: points.map((p) => p[up]) });
  const picked = data.points.filter((point) => point.picks);
  const traces = [
    {
      ...at(data.points), name: "Plants", mode: `${joined}markers+text`, text: numbers.map(String),
      textposition: "bottom left", line: { color: "#332288" }, marker: { size: 10, color: "#332288" }, cliponaxis: false,
      hovertemplate: "Point %{text}<br>%{x:,.4r}, %{y:,.6r}<extra></extra>",
    },
    {
      ...at([data.points[chosen]]), name: "Shown below", mode: "markers", hoverinfo: "skip",
      marker: { size: 17, symbol: "circle-open", color: HIGH, line: { width: 3 } },
    },
  ];
  if (data.baseline) {
    traces.push({
      ...at([data.baseline]), name: "Doing nothing", mode: "markers", hoverinfo: "x+y+name",
      marker: { size: 13, symbol: "diamond", color: INK },
    });
  }
  const annotations = picked.map((point, place) => ({
    x: point[across], y: point[up], text: point.picks, ax: 22, ay: -22 - 16 * (place % 3), xanchor: "left",
    arrowhead: 0, arrowwidth: 1, arrowcolor: GREY, standoff: 7, font: { size: 11 },
  }));
  draw("front", traces, { xaxis: axis(titles[across]), yaxis: axis(titles[up]), annotations });
}

function drawCosts(point) {
  const plants = [[`Point ${chosen}`, point, "#4d5560"]];
  if (data.baseline) plants.push(["Doing nothing", data.baseline, "#c3c8cf"]);
  const parts = Object.keys(PARTS).filter((part) => plants.some(([, plant]) => Math.abs(plant.costs[part]) > 1e-6));
  const traces = plants.map(([name, plant, color]) => ({ name, x: parts.map((part) => plant.costs[part]), marker: { color } }));
  drawRows("costs", parts.map((part) => PARTS[part]), traces, axis(`${money} a year`));
}

function drawDay() {
  const steps = stage.days.steps, hours = 24 / steps;
  // An outage's days begin as the grid fails, whatever the clock says.
  const sinceFailure = stage.days.since_failure[Number(element("day").value)], first = sinceFailure ?? 0;
  const edges = Array.from({ length: steps + 1 }, (_, n) => first + n * hours);
  const title = sinceFailure === null ? "Hour of the day, h" : "Hours since the grid failed";
  const xaxis = axis(title, { range: [first, first + 24], dtick: 4, showgrid: false });
  const shown = (quantity) => stage.points[chosen].series
    .filter((series) => series.quantity === quantity)
    .map((series) => ({ ...(stage.units[series.unit] ?? { name: series.label, colour: series.colour }), y: dayOf(series) }))
    .filter(({ y }) => y.some(Boolean));
  for (const carrier of stage.carriers) {
    const traces = shown(carrier.name).map(({ name, colour, y }) => ({
      type: "bar", name: plain(name), x: edges.slice(0, -1), y, offset: 0, width: hours, marker: { color: colour },
    }));
    if (carrier.demand) {
      const y = dayOf(carrier.demand);
      const demand = (color, width) => ({ x: edges, y: [...y, y.at(-1)], mode: "lines", line: { color, width, shape: "hv" } });
      // A white edge keeps the line visible on dark bars.
      traces.push({ ...demand("#fff", 5), name: "", showlegend: false, hoverinfo: "skip" }, { ...demand(INK, 2), name: "Demand" });
    }
    draw(carrier.id, traces, { barmode: "relative", xaxis: { ...xaxis }, yaxis: axis("kW", { hoverformat: ",.4r" }), hovermode: "x unified" });
  }
  const levels = shown("stored_kwh").map(({ name, colour, y }) => ({
    name: plain(name), x: edges.slice(1), y, mode: "lines+markers", line: { color: colour }, marker: { size: 4 }, cliponaxis: false,
  }));
  draw("stored_kwh", levels, { xaxis, yaxis: axis("kWh", { rangemode: "tozero", hoverformat: ",.4r" }) });
}

function drawSankey({ nodes, links }) {
  const colourOf = ([role, name]) => (role === "unit" ? stage.units.find((unit) => unit.name === name).colour : GREY);
  const total = (node, end) => links.reduce((sum, link) => sum + (link[end] === node ? link[2] : 0), 0);
  const label = ([role, name], node) => {
    if (role === "carrier" && name === "Cooling") return ""; // its demand's label, next to it, says the same
    const mwh = Math.max(total(node, 0), total(node, 1));
    return `${plain(shortened(name, 24))} ${figure(mwh)}`;
  };
  const trace = {
    type: "sankey", valuesuffix: " MWh", valueformat: ",.4r", arrangement: "fixed",
    node: { label: nodes.map(label), color: nodes.map(colourOf), align: "left", pad: 26, thickness: 14, line: { width: 0 } },
    link: {
      source: links.map((link) => link[0]), target: links.map((link) => link[1]), value: links.map((link) => link[2]),
      color: links.map(([from, to]) => colourOf(nodes[nodes[from][0] === "unit" ? from : to]) + "55"),
    },
  };
  draw("sankey", links.length ? [trace] : [], { margin: { l: 4, r: 4, t: 12, b: 16 } });
}

function drawCash(cash) {
  if (!cash) return;
  draw("cash", [
    { type: "bar", name: "In the year", y: cash.net, marker: { color: "#c3c8cf" } },
    { name: "Running total", y: cash.cumulative, mode: "lines+markers", line: { color: LOW } },
    { name: "Running total, discounted", y: cash.cumulative_discounted, mode: "lines+markers", line: { color: HIGH, dash: "dash" } },
  ], { xaxis: axis("Years after building", { dtick: Math.ceil(cash.net.length / 13) }), yaxis: axis(money, { hoverformat: ",.0f" }) });
}

function drawAlongFront() {
  const xaxis = () => axis("Point, from the cheapest", { dtick: Math.ceil(numbers.length / 12) });
  for (const [id, measures] of [["power-sizes", ["kW", "kWp"]], ["store-sizes", ["kWh"]], ["area-sizes", ["m²"]]]) {
    const traces = data.units
      .map((unit, place) => ({ unit, y: data.points.map((point) => point.sizes[place]) }))
      .filter(({ unit, y }) => measures.includes(unit.measure) && y.some(Boolean))
      .map(({ unit, y }) => ({ name: plain(unit.name), x: numbers, y, mode: "lines+markers", line: { color: unit.colour } }));
    draw(id, traces, { xaxis: xaxis(), yaxis: axis(measures[0], { rangemode: "tozero", hoverformat: ",.4r" }) });
  }
  const bars = {
    type: "bar", x: numbers.slice(1), y: data.abatement, marker: { color: "#4d5560" }, hoverinfo: "x+y",
    texttemplate: "%{y:,.3r}", textposition: "outside", cliponaxis: false,
  };
  draw("abatement", data.abatement.length ? [bars] : [], {
    xaxis: axis("Point, from the one before", { dtick: 1 }), yaxis: axis(`${money} per t`), showlegend: false,
    margin: { l: 10, r: 14, t: 24, b: 10 },
  });
}

function drawTornadoes({ keys, stated }) {
  const change = (key, how, end) => (key[how][end].cost === null ? null : key[how][end].cost - stated[how].cost);
  const all = keys.flatMap((key) => ["fixed", "resized"].flatMap((how) => ["low", "high"].map((end) => change(key, how, end))));
  const reach = 1.05 * Math.max(1e-9, ...all.map(Math.abs));
  for (const how of ["fixed", "resized"]) {
    const traces = [["low", "Input low", LOW], ["high", "Input high", HIGH]].map(([end, name, color]) => ({
      name, x: keys.map((key) => change(key, how, end)), marker: { color },
    }));
    const xaxis = axis(`Change, ${money} a year`, { range: [-reach, reach], nticks: 4, tickangle: 0, tickformat: "~s", hoverformat: ",.0f" });
    drawRows(`tornado-${how}`, keys.map((key) => key.key.replace(/^units\./, "")), traces, xaxis, { barmode: "relative" });
  }
}

function drawOptions(options) {
  if (!options.some((option) => option.gains)) {
    const bars = [{ name: "Cost", x: options.map((option) => option.cost), marker: { color: "#4d5560" } }];
    return drawRows("option-gains", options.map((option) => option.label), bars, axis(`${money} a year`), { showlegend: false });
  }
  const colours = [INK, "#332288", HIGH, "#44AA99", "#CC6677", LOW, "#999933", "#AA4499"];
  const traces = options.map(({ label, gains, is_short }, place) => ({
    name: plain(shortened(label, 40)) + (is_short ? " (leaves demand unmet)" : ""), y: gains, mode: "lines",
    line: { color: colours[place % colours.length], width: place === 1 ? 3.5 : 2, dash: is_short ? "dot" : "solid" },
  }));
  draw("option-gains", traces.filter(({ y }) => y), {
    xaxis: axis("Years after building", { dtick: Math.ceil(options[0].gains.length / 13) }),
    yaxis: axis(money, { hoverformat: ",.0f" }), hovermode: "x unified",
  });
}

function choose(number) {
  chosen = number;
  element("chosen").textContent = number;
  for (const row of document.querySelectorAll("[data-point]")) row.classList.toggle("chosen", Number(row.dataset.point) === number);
  for (const table of document.querySelectorAll("[data-sizes]")) table.hidden = Number(table.dataset.sizes) !== number;
  const point = data.points[number];
  drawFront();
  drawCosts(point);
  drawDay();
  drawSankey(stage.points[number].flows);
  drawCash(point.cash);
  element("plant").dispatchEvent(new Event("chosen"));
}

choose(chosen);
drawAlongFront();
if (data.options.length) drawOptions(data.options);
if (data.sensitivity) drawTornadoes(data.sensitivity);

element("front").on("plotly_click", ({ points: [clicked] }) => clicked.curveNumber === 0 && choose(clicked.pointNumber));
for (const row of document.querySelectorAll("[data-point]")) {
  row.addEventListener("click", () => choose(Number(row.dataset.point)));
  row.addEventListener("keydown", (event) => event.key === "Enter" && row.click());
}
element("day").addEventListener("change", drawDay);
for (const button of document.querySelectorAll("[data-step]")) {
  button.addEventListener("click", () => {
    const days = stage.days.labels.length;
    element("day").value = (Number(element("day").value) + Number(button.dataset.step) + days) % days;
    drawDay();
  });
}
element("stage")?.addEventListener("change", ({ target }) => {
  stage = [data, ...data.later_stages][Number(target.value)];
  const day = Math.min(Number(element("day").value), stage.days.labels.length - 1);
  element("day").replaceChildren(...stage.days.labels.map((label, number) => new Option(label, number, false, number === day)));
  choose(chosen);
});

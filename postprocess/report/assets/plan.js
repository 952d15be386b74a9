
const HATCHES = ["", "/", ".", "x", "-", "\\", "+", "|"];

function drawPlan() {
  const { years, vintages } = data.plans.points[chosen], x = years.year;
  const xaxis = () => axis("", { tickformat: "d", dtick: Math.ceil(x.length / 8), showgrid: false });
  for (const [id, measures] of [["plan-power", ["kW", "kWp"]], ["plan-stores", ["kWh"]], ["plan-area", ["m²"]]]) {
    const shown = vintages.filter((vintage) => measures.includes(vintage.measure));
    const traces = shown.map((vintage, place) => {
      const older = shown.slice(0, place).filter((other) => other.unit === vintage.unit).length;
      return {
        type: "bar", x, name: `${plain(shortened(vintage.unit, 24))}, ${vintage.built ?? "existing"}`,
        y: x.map((year) => (year >= (vintage.built ?? 0) && year < (vintage.retired ?? Infinity) ? vintage.size : 0)),
        marker: { color: data.plans.colours[vintage.unit] ?? GREY, pattern: { shape: HATCHES[older % HATCHES.length], fillmode: "overlay", fgcolor: "#fff" } },
      };
    });
    draw(id, traces, { barmode: "stack", xaxis: xaxis(), yaxis: axis(measures[0], { hoverformat: ",.4r" }) });
  }
  const tonnes = (kgs) => kgs.map((kg) => (kg === null ? null : kg / 1000));
  const line = (name, y, color, dash) => ({ name, x, y, mode: "lines", line: { color, dash, shape: "hvh" } });
  const bars = (name, y, color) => ({ type: "bar", name, x, y, marker: { color } });
  const co2 = [bars("This plan", tonnes(years.emissions_kg), "#88CCEE")];
  if (years.gain) co2.push(line("Doing nothing", tonnes(years.baseline_emissions_kg), INK, "dot"));
  if (years.limit_kg.some((kg) => kg !== null)) co2.push(line("Limit", tonnes(years.limit_kg), "#CC3311", "solid"));
  draw("plan-co2", co2, { xaxis: xaxis(), yaxis: axis("t", { rangemode: "tozero", hoverformat: ",.4r" }) });

  const sums = () => ({ xaxis: xaxis(), yaxis: axis(money, { hoverformat: ",.0f" }) });
  const fines = [["This plan", years.fine, LOW], ["Doing nothing", years.baseline_fine ?? [], GREY]];
  const areFined = fines.some(([, paid]) => paid.some((fine) => fine < -0.5));
  draw("plan-fines", areFined ? fines.map(([name, paid, color]) => bars(name, paid.map((fine) => -fine), color)) : [], sums());

  let total = 0;
  const cash = years.gain
    ? [bars("Gain over doing nothing", years.gain, "#c3c8cf"), { name: "Running total", x, y: years.gain.map((gain) => (total += gain)), mode: "lines+markers", line: { color: LOW } }]
    : [bars("In all", years.net, "#c3c8cf")];
  draw("plan-cash", cash, sums());
}

drawPlan();
element("plant").addEventListener("chosen", drawPlan);

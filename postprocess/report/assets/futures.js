
const MOST_BARS = 16;

// A bar for each of a few futures; for many, the chance of a figure below each value.
function drawFutures() {
  const { names, chances } = data.futures, values = data.futures.points[chosen];
  const xaxis = axis(data.baseline ? money : `${money}/year`, { hoverformat: ",.0f" });
  if (names.length <= MOST_BARS) {
    const color = values.map((value) => (data.baseline && value < 0 ? "#CC3311" : LOW));
    drawRows("future-gains", names, [{ name: "", x: values, marker: { color } }], xaxis, { showlegend: false });
    return;
  }
  const order = values.map((_, place) => place).sort((a, b) => values[a] - values[b]);
  let total = 0;
  const curve = {
    x: order.map((place) => values[place]), y: order.map((place) => 100 * (total += chances[place])),
    text: order.map((place) => plain(names[place])), mode: "lines", line: { color: LOW, shape: "hv" }, name: "",
  };
  draw("future-gains", [curve], { xaxis, yaxis: axis("Chance of this or less, %", { range: [0, 101] }), showlegend: false });
}

drawFutures();
element("plant").addEventListener("chosen", drawFutures);

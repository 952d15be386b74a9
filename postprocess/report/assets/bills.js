
function drawPrices({ labels, is_dated: isDated, days }) {
  const hours = 24 / days[0].length, title = `${money} per kWh`;
  if (isDated) {
    draw("tariff-prices", [{
      type: "heatmap", x: labels, y0: hours / 2, dy: hours, z: days, transpose: true,
      colorscale: [[0, "#eef4f9"], [1, LOW]], hovertemplate: `%{x}, %{y} h<br>%{z} ${title}<extra></extra>`,
      colorbar: { thickness: 10, outlinewidth: 0, xpad: 4, ypad: 0 },
    }], {
      xaxis: calendar(), yaxis: axis("Hour", { range: [0, 24], dtick: 6, showgrid: false, zeroline: false }),
      showlegend: false, margin: { l: 10, r: 64, t: 10, b: 10 },
    });
    return;
  }
  const traces = days.map((prices, day) => ({
    name: plain(shortened(labels[day], 24)), x0: 0, dx: hours, y: [...prices, prices.at(-1)], mode: "lines", line: { shape: "hv" },
  }));
  draw("tariff-prices", traces, {
    xaxis: axis("Hour of the day, h", { range: [0, 24], dtick: 4 }), yaxis: axis(title, { rangemode: "tozero" }),
    showlegend: days.length > 1,
  });
}

// In each month, a stack for each plant. The last plant's is the darker.
function drawBills({ months, kinds, bills }) {
  const colours = [LOW, HIGH, "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#4d5560"], width = 0.8 / bills.length;
  const traces = bills.flatMap((bill, place) => bill.kinds.map((y, kind) => ({
    type: "bar", name: kinds[kind], legendgroup: kinds[kind], showlegend: place === bills.length - 1,
    x: months.map((_, month) => month - 0.4 + (place + 0.5) * width), y, width: 0.94 * width,
    marker: { color: colours[kind], opacity: place === bills.length - 1 ? 1 : 0.5 },
    hovertemplate: `${bill.name}<br>${kinds[kind]}: %{y:,.0f} ${money}<extra></extra>`,
  })));
  const xaxis = axis("", { tickvals: months.map((_, month) => month), ticktext: months, showgrid: false, zeroline: false });
  draw("monthly-bills", traces, { barmode: "relative", xaxis, yaxis: axis(money) });
}

if (element("bill-data")) {
  const charts = JSON.parse(element("bill-data").textContent);
  drawPrices(charts.prices);
  drawBills(charts);
}

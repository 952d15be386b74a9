"use strict";

// Plotly and the shared helpers come at the end of the page.
addEventListener("DOMContentLoaded", () => {
  const outage = JSON.parse(element("outage-data").textContent);
  const picker = element("outage-point"), labels = outage.labels.map(plain);
  const days = labels.map((_, day) => day), MOST_TICKS = 12;
  const ticks = days.filter((day) => day % Math.ceil(days.length / MOST_TICKS) === 0);

  function drawSurvival() {
    const hours = {
      type: "heatmap", x: days, y: outage.starts, z: outage.points[picker.value],
      text: outage.starts.map(() => labels), zmin: 0, zmax: outage.cap, colorscale: "Viridis",
      hovertemplate: "%{text}, hour %{y}: lasts %{z} h<extra></extra>",
      colorbar: { title: { text: "Hours" }, thickness: 12 },
    };
    const ticktext = ticks.map((day) => plain(shortened(outage.labels[day], 20)));
    draw("survival", [hours], {
      xaxis: axis("", { tickvals: ticks, ticktext, zeroline: false }),
      yaxis: axis("Hour of the day", { dtick: 6, zeroline: false }), showlegend: false,
    });
  }
  picker.addEventListener("change", drawSurvival);
  drawSurvival();
});


const SYMBOLS = [["circle", "○"], ["square", "□"], ["diamond", "◇"], ["triangle-up", "△"], ["triangle-down", "▽"], ["star", "☆"]];
const LINE_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"];
// Light enough for dark figures throughout.
const SHADES = [[0, "#f7fbff"], [1, "#5ba3d0"]], GAINS = [[0, "#f1a340"], [0.5, "#f7f7f7"], [1, "#5ba3d0"]];

// A menu of [value, text] pairs. It keeps its choice in `state`, and then calls `redraw`.
function menu(title, choices, state, name, redraw) {
  const label = document.createElement("label"), select = document.createElement("select");
  select.append(...choices.map(([value, text]) => new Option(text, value)));
  if (!choices.some(([value]) => value === state[name])) state[name] = choices[0][0];
  Object.assign(select, { name, value: state[name], onchange: () => { state[name] = select.value; redraw(); } });
  label.append(`${title[0].toUpperCase()}${title.slice(1)} `, select);
  label.hidden = choices.length < 2;
  return label;
}

// Puts up menus for two axes and for a value of each other one. Gives the two, and their rows.
function slice(id, state, [firstTitle, secondTitle], seconds, redraw) {
  const choices = (list) => list.map((own) => [own.column, keys.includes(own) ? own.title : own.title.toLowerCase()]);
  const find = (column) => axes.find((own) => own.column === column);
  const varied = keys.some(hasChoice) ? keys.filter(hasChoice) : keys;
  const menus = [menu(firstTitle, choices(varied), state, "across", redraw)], across = find(state.across);
  menus.push(menu(secondTitle, choices(seconds.filter((own) => own !== across)), state, "down", redraw));
  const down = find(state.down), held = axes.filter((own) => own !== across && own !== down);
  menus.push(...held.map((own) => menu(own.heading, [...own.labels], state, `at ${own.column}`, redraw)));
  element(id).replaceChildren(...menus);
  const rows = data.rows.filter((row) => held.every((own) => row[own.column] === state[`at ${own.column}`]));
  const cells = [...down.labels.keys()].map((y) =>
    [...across.labels.keys()].map((x) => rows.find((row) => row[across.column] === x && row[down.column] === y)));
  const currency = [...new Set(rows.map((row) => row.currency))].join(" or ");
  return {
    across, down, cells,
    valuesOf: ({ column, factor }) => cells.map((line) => line.map((row) => (row?.[column] == null ? null : row[column] * factor))),
    unitOf: ({ unit }) => unit.replace("¤", () => currency),
  };
}

// One tick for each value, evenly spaced.
const categories = (own, most) => ({
  tickvals: [...own.labels.keys()].map((_, place) => place), ticktext: [...own.labels.values()].map((label) => wrapped(label, most)),
  range: [-0.5, own.labels.size - 0.5], zeroline: false, showgrid: false,
});
const byDefault = () => ({ "at scenario": "compromise", ...Object.fromEntries([cases, ...keys].map((own) => [`at ${own.column}`, data.rows[0][own.column]])) });

function drawLines(state) {
  const seconds = [...keys.filter(hasChoice), ...[cases].filter(hasChoice), scenarios];
  const { across, down, valuesOf, unitOf } = slice("line-controls", state, ["against", "a line for each"], seconds, () => drawLines(state));
  const x = across.numbers ?? [...across.labels.keys()].map((_, place) => place), names = [...down.labels.values()];
  const looks = names.map((_, line) => [LINE_COLOURS[line % LINE_COLOURS.length], ...SYMBOLS[line % SYMBOLS.length]]);
  const legendTitle = keys.includes(down) ? `${down.heading}:` : "";
  const entries = looks.map(([color, , glyph], line) => {
    const entry = document.createElement("span"), mark = document.createElement("b");
    Object.assign(mark, { textContent: `─${glyph}─ ` }).style.color = color;
    entry.append(mark, names[line]);
    return entry;
  });
  for (const legend of document.querySelectorAll("#sweep .key")) legend.replaceChildren(legendTitle, ...entries.map((entry) => entry.cloneNode(true)));
  [...data.totals, ...data.sizes].forEach((quantity, number) => {
    const traces = valuesOf(quantity).map((y, line) => ({
      x, y, name: plain(shortened(names[line], 40)), mode: across.numbers ? "lines+markers" : "markers", cliponaxis: false,
      line: { color: looks[line][0], width: 1.5 }, marker: { symbol: `${looks[line][1]}-open`, size: 8, line: { width: 1.5 } },
    }));
    const rangemode = number < data.totals.length ? "normal" : "tozero";
    draw(`line-${number}`, traces, {
      xaxis: axis(wrapped(across.heading, 34), across.numbers ? { nticks: 6 } : categories(across, 10)),
      yaxis: axis(plain(unitOf(quantity)), { rangemode, tickformat: ",~r", hoverformat: ",.4r" }),
      showlegend: false, legend: { title: { text: wrapped(legendTitle, 24) } }, meta: { legendWhenSaved: true }, hovermode: "x unified",
    });
  });
}

function drawMaps(state) {
  const redraw = () => drawMaps(state);
  const { across, down, cells, valuesOf, unitOf } = slice("map-controls", state, ["across", "up"], keys, redraw);
  const maps = data.totals.map((quantity, number) => [`map-${number}`, quantity]);
  if (data.sizes.length) {
    element("map-controls").append(menu("size of", data.sizes.map((own) => [own.column, own.title]), state, "size", redraw));
    maps.push(["map-size", data.sizes.find((own) => own.column === state.size)]);
  }
  for (const [id, quantity] of maps) {
    const most = Math.max(...valuesOf(quantity).flat().map(Math.abs));
    const [scale, word] = most >= 1e7 ? [1e6, "million "] : most >= 1e4 ? [1e3, "thousand "] : [1, ""];
    const z = valuesOf(quantity).map((line) => line.map((value) => (value === null ? null : value / scale)));
    const digits = most / scale >= 100 ? 0 : most / scale >= 10 ? 1 : 2;
    const fits = element(id).clientWidth / across.labels.size > 48;
    const title = `${id === "map-size" ? `${quantity.title}, ` : ""}${word}${unitOf(quantity)}`;
    const heat = {
      type: "heatmap", z, xgap: 1, ygap: 1, hoverongaps: false, showscale: !fits, texttemplate: fits ? `%{z:,.${digits}f}` : "",
      textfont: { color: INK }, hovertemplate: "%{z:,.4r}<extra></extra>", colorbar: { thickness: 10 },
      ...(quantity.column === "npv" ? { colorscale: GAINS, zmid: 0 } : { colorscale: SHADES }),
    };
    const failed = cells.flatMap((line, y) => line.flatMap((row, x) => (row ? [] : [{ x, y, text: fits ? "failed" : "×", showarrow: false, font: { color: GREY } }])));
    element(id).style.height = `${Math.max(260, 120 + 26 * down.labels.size)}px`;
    draw(id, [heat], {
      xaxis: axis(wrapped(across.heading, 50), categories(across, 10)), yaxis: axis(wrapped(down.heading, 30), { ...categories(down, 14), ticklabelstandoff: 4 }),
      title: { text: plain(title), font: { size: 12 } }, margin: { l: 10, r: 14, t: 28, b: 10 }, annotations: failed, showlegend: false,
    });
  }
}

if (element("sweep")) drawLines(byDefault());
if (element("maps")) drawMaps(byDefault());

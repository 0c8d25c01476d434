// The report's chart of the hours. explorer.py says what its data holds.
(async () => {
  "use strict";
  // A longer range than this is drawn as daily means, since its hours would blur together.
  const MOST_HOURS_DRAWN = 45 * 24;
  const HOUR_MS = 3600e3;

  const element = (id) => document.getElementById(id);
  const data = JSON.parse(element("hours-data").textContent);
  const chart = element("hours-chart");
  // Plotly reads tags and entities in a name, so a user's own are escaped.
  const asText = (name) => name.replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);

  async function unpack(text) {
    const packed = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
    const byByte = new Uint8Array(await new Response(stream).arrayBuffer());
    const count = byByte.length / 4;
    const bytes = new Uint8Array(byByte.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = byByte[(i % 4) * count + (i >> 2)];
    return new Float32Array(bytes.buffer);
  }

  const values = await unpack(data.values);
  let column = 0;
  for (const trace of data.views.flatMap((view) => view.traces)) {
    trace.values = values.subarray(column * data.hours, ++column * data.hours);
  }

  // Where each hour begins, and the last one ends: in local milliseconds, or else in hours.
  const unitsAnHour = data.clock ? HOUR_MS : 1;
  const changes = new Map(data.times);
  const places = [];
  for (let row = 0; row <= data.hours; row++) {
    places.push(changes.has(row) ? 1000 * changes.get(row) : row ? places[row - 1] + unitsAnHour : 0);
  }
  const toAxis = (place) => (data.clock ? new Date(place).toISOString().slice(0, 19) : place);
  function fromAxis(value) {
    if (!data.clock) return value;
    const [day, time = "00"] = value.split(/[ T]/);
    return Date.parse(`${day}T${time.length < 3 ? `${time}:00` : time}Z`);
  }
  const everyHour = places.map((_, row) => row);
  const dayOf = (row) => Math.floor(places[row] / unitsAnHour / 24);
  const everyDay = everyHour.filter(
    (row) => row === 0 || row === data.hours || dayOf(row) > dayOf(row - 1),
  );
  const whole = [places[0], places[data.hours]];

  const state = { view: data.views[0], range: whole, hidden: new Set() };
  const isDaily = () => state.range[1] - state.range[0] > MOST_HOURS_DRAWN * unitsAnHour;

  // The rows at which the steps begin. Hours are drawn a little beyond the range, to pan into.
  function edges() {
    if (isDaily()) return everyDay;
    const [from, to] = state.range;
    const spare = Math.max(to - from, 24 * unitsAnHour);
    return everyHour.filter((row) => places[row] >= from - spare && places[row] <= to + spare);
  }

  function means(hourly, rows, size) {
    const found = rows.slice(1).map((end, step) => {
      const hours = hourly.subarray(rows[step], end);
      return hours.reduce((sum, value) => sum + value, 0) / hours.length / size;
    });
    return [...found, found.at(-1)];
  }

  function lines(trace, rows, x) {
    const { role, color } = trace;
    const name = asText(trace.name);
    const { power, energy } = state.view;
    const unit = { price: { size: 1, name: "$/MWh" }, level: energy }[role] ?? power;
    const y = means(trace.values, rows, unit.size);
    const line = {
      x, y, name,
      mode: "lines",
      yaxis: { price: "y2", level: "y3" }[role] ?? "y",
      line: { color, width: 1.3, shape: "hv" },
      legendgroup: name,
      visible: state.hidden.has(name) ? "legendonly" : true,
      customdata: y,
      hovertemplate: `%{customdata:,.4~r} ${unit.name}`,
    };
    if (["load", "price", "level"].includes(role)) return [line];

    // What a technology gives is stacked upwards, and what it takes downwards.
    const area = { ...line, fillcolor: color, line: { color, width: 0, shape: "hv" } };
    const up = { ...area, y: y.map((value) => Math.max(value, 0)), stackgroup: "gives" };
    const down = { ...area, y: y.map((value) => Math.min(value, 0)), stackgroup: "takes" };
    const unlisted = { showlegend: false, hoverinfo: "skip", hovertemplate: undefined };
    const found = y.some((value) => value < 0) ? [up, { ...down, ...unlisted }] : [up];
    if (role === "unserved") {
      // A shortage that matters may be thinner than the load's line.
      const short = x.filter((_, step) => y[step] > 0 && step < y.length - 1);
      const marker = { color, symbol: "triangle-down", size: 8 };
      found.push({ ...line, ...unlisted, x: short, y: short.map(() => 0.98), yaxis: "y4", mode: "markers", marker });
    }
    return found;
  }

  function layout() {
    const hasLevels = state.view.traces.some((trace) => trace.role === "level");
    const axis = (text, domain) => ({
      title: { text, standoff: 6 },
      domain,
      fixedrange: true,
      automargin: true,
      rangemode: "tozero",
      gridcolor: "#eee",
    });
    const what = isDaily() ? "Daily means" : "Hours";
    return {
      margin: { l: 10, r: 8, t: 8, b: 10 },
      font: { family: "system-ui, sans-serif", size: 12 },
      hovermode: "x unified",
      hoversubplots: "axis",
      hoverlabel: { namelength: 32 },
      legend: { orientation: "h", y: 1.01, yanchor: "bottom", traceorder: "normal", itemdoubleclick: false },
      xaxis: {
        type: data.clock ? "date" : "linear",
        range: state.range.map(toAxis),
        title: { text: data.clock ? `${what}, in ${asText(data.clock)}` : `${what} of the run` },
        hoverformat: data.clock ? (isDaily() ? "%a %d %b %Y" : "%a %d %b %Y, %H:%M") : ",d",
        anchor: hasLevels ? "y3" : "y2",
        automargin: true,
        showgrid: false,
      },
      yaxis: axis(`Power (${state.view.power.name})`, [hasLevels ? 0.46 : 0.3, 1]),
      yaxis2: axis("Price ($/MWh)", hasLevels ? [0.23, 0.42] : [0, 0.25]),
      yaxis3: { ...axis(`Stored (${state.view.energy.name})`, [0, 0.19]), visible: hasLevels },
      yaxis4: { overlaying: "y", range: [0, 1], fixedrange: true, visible: false },
    };
  }

  function draw() {
    const rows = edges();
    const x = rows.map((row) => toAxis(places[row]));
    const traces = state.view.traces.flatMap((trace) => lines(trace, rows, x));
    const config = { responsive: true, displayModeBar: false, doubleClick: false, showTips: false };
    return Plotly.react(chart, traces, layout(), config);
  }

  // Keeps its width, as far as the run allows, and is never under six hours.
  function show(from, to) {
    const width = Math.min(Math.max(to - from, 6 * unitsAnHour), whole[1] - whole[0]);
    const start = Math.min(Math.max((from + to - width) / 2, whole[0]), whole[1] - width);
    state.range = [start, start + width];
    return draw();
  }

  // In widths of the present range, from its start.
  function move(from, to) {
    const [start, end] = state.range;
    return show(start + from * (end - start), start + to * (end - start));
  }

  element("hours").hidden = false;
  await draw();
  chart.on("plotly_relayout", (change) => {
    if ("xaxis.range[0]" in change || "xaxis.range[1]" in change) {
      show(...chart.layout.xaxis.range.map(fromAxis));
    }
  });
  chart.on("plotly_doubleclick", () => show(...whole));
  chart.on("plotly_legendclick", (event) => {
    const name = event.data[event.curveNumber].legendgroup;
    if (!state.hidden.delete(name)) state.hidden.add(name);
    draw();
    return false;
  });
  const actions = {
    all: () => show(...whole),
    in: () => move(0.375, 0.625),
    out: () => move(-1.5, 2.5),
    earlier: () => move(-0.5, 0.5),
    later: () => move(0.5, 1.5),
    worst: () => {
      const [first, hours] = data.worst;
      return show(places[first] - 36 * unitsAnHour, places[first] + (hours + 36) * unitsAnHour);
    },
  };
  for (const button of document.querySelectorAll("#hours button")) {
    button.addEventListener("click", actions[button.value]);
  }
  element("hours-zone")?.addEventListener("change", (event) => {
    state.view = data.views[event.target.value];
    draw();
  });
})();

// Draws the page's Chart blocks as they come into view, and all of them for printing.

const PALETTE = ["#0b63a8", "#d55e00", "#00875f", "#8e4fa8", "#b88400", "#3fa7d6", "#c2477f", "#55606b"];
const PRINT_SIZE = { width: 460, height: 320 }; // page.css shrinks it, so that two fit across a page;
const charts = new Map(); // element -> chart

// Plotly reads some HTML and %{...} templates in its strings; names must stay text.
const asText = (value) =>
  typeof value === "string" ? value.replace(/[&<>%$]/g, (mark) => `&#${mark.charCodeAt(0)};`) : value;

// A point of a curve, with its interval if it has one. What could be a reliability never reads as 1.
function pointText(series, at) {
  const [value, lower, upper] = [series.y, series.lower, series.upper].map((values) => values?.[at] ?? null);
  const nearOne = (figure) => figure > 0.5 && figure <= 1 && value < 1;
  if (lower === null || lower === upper) return nearOne(value) ? reliabilityAtLeast(value) : toDigits(value, 3);
  return (nearOne(upper) && lower >= 0 ? reliabilityEstimate : estimate)(value, lower, upper).text;
}

function hover(series, chart) {
  const bareY = chart.y_ticks.length > 0; // a probability plot's scores mean nothing to the reader
  if (!series.lower && ["points", "arrows", "faint"].includes(series.style)) {
    return { hovertemplate: bareY ? "%{x:,.6~r}" : `%{x${typeof series.x[0] === "string" ? "" : ":,.4~r"}}: %{y:,.4~r}` };
  }
  const hovertext = series.x.map((x, at) => {
    if (x === null || series.y[at] === null) return "";
    const place = typeof x === "string" ? x : toDigits(x, Math.max(3, placeOf(x) + 1));
    return asText(bareY ? place : `${place}: ${pointText(series, at)}`);
  });
  return { hovertext, hoverinfo: "text+name" };
}

function traces(chart, series, position, inLegend) {
  const colour = PALETTE[(series.colour ?? position) % PALETTE.length];
  const x = series.x.map(asText);
  const shape = series.style === "step" ? "hv" : "linear";
  const trace = { x, y: series.y, name: asText(series.name), legendgroup: series.name, showlegend: inLegend, ...hover(series, chart) };
  const banded = series.lower && series.upper;
  if (series.style === "arrows") return [{ ...trace, mode: "markers", marker: { color: colour, size: 9, symbol: "triangle-up" } }];
  if (series.style === "points" || series.style === "bars") {
    if (series.style === "bars") Object.assign(trace, { type: "bar", marker: { color: colour } });
    else {
      const dense = x.length > 60;
      Object.assign(trace, { mode: "markers", marker: { color: colour, size: dense ? 4 : 7, opacity: dense ? 0.55 : 0.9 } });
    }
    if (banded) {
      const gaps = (limits) => limits.map((limit, at) => (limit === null ? null : Math.abs(limit - series.y[at])));
      const color = series.style === "bars" ? "#1c2530" : colour;
      trace.error_y = { array: gaps(series.upper), arrayminus: gaps(series.lower), thickness: 1, width: 3, color };
    }
    return [trace];
  }
  const faint = series.style === "faint";
  const line = { color: colour, shape, width: faint ? 1 : 2, dash: series.style === "dashed" ? "dash" : "solid" };
  Object.assign(trace, { mode: "lines", line, opacity: faint ? 0.4 : 1 });
  if (!banded) return [trace];
  const edge = { x, mode: "lines", line: { width: 0, shape, color: colour }, showlegend: false, hoverinfo: "skip", legendgroup: series.name };
  return [
    { ...edge, y: series.lower },
    { ...edge, y: series.upper, fill: "tonexty", fillcolor: `${colour}26` },
    trace,
  ];
}

// Plotly labels a log axis with bare minor digits, or crowds it. These ticks are round and few.
function logTicks(chart, along) {
  const logs = chart.series.flatMap((series) => series[along]).filter((value) => value > 0).map(Math.log10);
  const [low, high] = [Math.min, Math.max].map((pick) => logs.reduce((a, b) => pick(a, b), logs[0]));
  if (!(high - low >= 0.8)) return { type: "log", minorloglabels: "complete" };
  const tickvals = [];
  for (let power = Math.floor(low) - 1; power <= high + 1; power += Math.ceil((high - low) / 8)) {
    for (const digit of high - low < 2.5 ? [1, 2, 5] : [1]) tickvals.push(Number(`${digit}e${power}`));
  }
  const ticktext = tickvals.map((value) => (value >= 1e-3 && value < 1e7 ? value.toLocaleString("en") : value.toExponential(0).replace("+", "")));
  return { type: "log", tickvals, ticktext };
}

function layout(chart) {
  const axis = (title, log) => ({
    title: { text: asText(title), standoff: 8 }, automargin: true, gridcolor: "#e8ecf0", zeroline: false,
    exponentformat: "power", minexponent: 5, separatethousands: true, ...log,
  });
  const xaxis = axis(chart.x_title, chart.log_x && logTicks(chart, "x"));
  const yaxis = axis(chart.y_title, chart.log_y && logTicks(chart, "y"));
  if (chart.series.some((series) => typeof series.x[0] === "string")) xaxis.type = "category";
  if (chart.y_range) yaxis.range = chart.log_y ? chart.y_range.map(Math.log10) : chart.y_range;
  if (chart.y_ticks.length) {
    yaxis.tickvals = chart.y_ticks.map(([value]) => value);
    yaxis.ticktext = chart.y_ticks.map(([, text]) => asText(text));
  }
  const mark = ([, text], place, textposition, yanchor) => ({
    type: "line", line: { color: "#55606b", width: 1, dash: "dot" }, ...place,
    label: { text: asText(text), textposition, font: { size: 11, color: "#55606b" }, textangle: 0, xanchor: "left", yanchor },
  });
  return {
    xaxis, yaxis,
    shapes: [
      ...chart.x_marks.map((at) => mark(at, { x0: at[0], x1: at[0], yref: "paper", y0: 0, y1: 1 }, "start", "bottom")),
      ...chart.y_marks.map((at) => mark(at, { y0: at[0], y1: at[0], xref: "paper", x0: 0, x1: 1 }, "start", "bottom")),
    ],
    margin: { l: 55, r: 12, t: 10, b: 45 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1c2530" },
    showlegend: new Set(chart.series.map((series) => series.name)).size > 1,
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal", font: { size: 11 } },
    hovermode: "closest", hoverlabel: { namelength: 40 },
  };
}

// Without a size, it follows its element's.
function plot(element, chart, size) {
  const first = (series) => chart.series.find((other) => other.name === series.name) === series;
  const data = chart.series.flatMap((series, position) => traces(chart, series, position, first(series) && series.name !== ""));
  Plotly.newPlot(element, data, { ...layout(chart), ...(size ?? { autosize: true }) }, { displayModeBar: false, responsive: !size });
}

const watcher = new IntersectionObserver(
  (entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      watcher.unobserve(target);
      if (charts.has(target)) plot(target, charts.get(target));
    }
  },
  { rootMargin: "600px" },
);

function addChart(element, chart) {
  charts.set(element, chart);
  watcher.observe(element);
}

function removeChart(element) {
  charts.delete(element);
  watcher.unobserve(element);
  Plotly.purge(element);
}

for (const element of document.querySelectorAll(".chart")) {
  addChart(element, JSON.parse(element.nextElementSibling.textContent));
}

let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const fold of folded) fold.open = true;
  watcher.disconnect();
  for (const [element, chart] of charts) plot(element, chart, PRINT_SIZE);
});
addEventListener("afterprint", () => {
  for (const fold of folded) fold.open = false;
  for (const element of charts.keys()) {
    Plotly.purge(element);
    watcher.observe(element);
  }
});

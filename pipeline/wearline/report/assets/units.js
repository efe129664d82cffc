// A fleet's unit table: sorted, searched and paged here, so that it stays quick with any number of units.

const PAGE_ROWS = 15;
const PRINTED_ROWS = 200;
const byName = new Intl.Collator("en", { numeric: true }).compare;

function element(tag, text, parent, className) {
  const made = document.createElement(tag);
  if (text !== null) made.textContent = text;
  if (className) made.className = className;
  parent.append(made);
  return made;
}

function cellText(value, kind) {
  if (value === null) return "–";
  if (kind === "number") return value.toLocaleString("en", { maximumSignificantDigits: 3 });
  if (kind === "deadline") { // rounded down, so never later than computed
    const step = 10 ** Math.min(0, Math.floor(Math.log10(value || 1)) - 2);
    return (Math.floor(value / step) * step).toLocaleString("en", { maximumSignificantDigits: 12 });
  }
  if (kind === "exact") return value.toLocaleString("en", { maximumSignificantDigits: 7 });
  if (kind !== "percent") return value;
  if (value < 1e-6 || value > 0.999) return value < 0.5 ? "< 0.0001 %" : "> 99.9 %";
  if (value < 0.001) return `${(100 * value).toPrecision(1)} %`;
  return `${(100 * value).toFixed(value >= 0.1 && value <= 0.98 ? 0 : 1)} %`;
}

function unitTable(root) {
  const { columns, rows, bounds, forecasts, flag_meanings: meanings, alarm } = JSON.parse(root.querySelector("script").textContent);
  const [search, head, body, panel, previous, next] =
    ["input", "thead tr", "tbody", ".forecast", ".previous", ".next"].map((part) => root.querySelector(part));
  const flagsAt = columns.findIndex((column) => column.kind === "flags");
  const order = rows.map((_, position) => position); // arrives riskiest first
  let page = 0;
  let opened = 0;

  function showRows(length = PAGE_ROWS, start = page * PAGE_ROWS) {
    const wanted = search.value.trim().toLowerCase();
    const holds = (at) => [0, flagsAt].some((column) => rows[at][column].toLowerCase().includes(wanted));
    const found = wanted ? order.filter(holds) : order;
    const shown = found.slice(start, start + length);
    body.replaceChildren();
    for (const at of shown) {
      const line = element("tr", null, body, at === opened ? "open" : "");
      line.addEventListener("click", () => {
        showForecast(at);
        for (const other of body.children) other.className = other === line ? "open" : "";
        panel.scrollIntoView({ block: "nearest" });
      });
      element("button", rows[at][0], element("td", null, line));
      columns.slice(1).forEach(({ key, kind }, column) => {
        const value = rows[at][column + 1];
        const atLeast = bounds[at].includes(key) ? "> " : "";
        element("td", atLeast + cellText(value, kind), line, kind === "percent" && value >= alarm ? "high" : kind);
      });
    }
    root.querySelector(".count").textContent = found.length
      ? `Units ${start + 1} to ${start + shown.length} of ${found.length.toLocaleString("en")}`
      : "No unit matches";
    previous.disabled = page === 0;
    next.disabled = start + PAGE_ROWS >= found.length;
  }

  function showForecast(at) {
    opened = at;
    panel.querySelectorAll(".chart").forEach(removeChart);
    panel.replaceChildren();
    element("h4", `Unit ${rows[at][0]}`, panel);
    const forecast = forecasts[at];
    const figures = columns.slice(1, flagsAt).map(({ title, kind }, column) => `${title}: ${cellText(rows[at][column + 1], kind)}`);
    const brief = `${figures.join("; ")}. Charts are kept for the ${forecasts.length} riskiest units.`;
    element("p", forecast ? forecast.text : brief, panel);
    if (rows[at][flagsAt]) {
      const list = element("ul", null, panel, "warnings");
      for (const flag of rows[at][flagsAt].split("; ")) element("li", meanings[flag], list);
    }
    const grid = element("div", null, panel, "charts");
    for (const chart of forecast ? forecast.charts : []) {
      const figure = element("figure", null, grid);
      element("figcaption", chart.title, figure);
      addChart(element("div", null, figure, "chart"), chart);
    }
  }

  columns.forEach(({ title, kind }, column) => {
    const cell = element("th", null, head);
    element("button", title, cell);
    cell.addEventListener("click", () => {
      const sign = cell.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of head.children) other.removeAttribute("aria-sort");
      cell.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const compare = kind === "text" || kind === "flags" ? byName : (a, b) => (a ?? Infinity) - (b ?? Infinity) || 0;
      order.sort((a, b) => sign * compare(rows[a][column], rows[b][column]) || a - b);
      turnTo(0);
    });
  });

  function turnTo(wanted) {
    page = wanted;
    showRows();
  }

  search.addEventListener("input", () => turnTo(0));
  previous.addEventListener("click", () => turnTo(page - 1));
  next.addEventListener("click", () => turnTo(page + 1));
  addEventListener("beforeprint", () => showRows(PRINTED_ROWS, 0));
  addEventListener("afterprint", () => showRows());
  showRows();
  showForecast(0);
}

document.querySelectorAll(".units").forEach(unitTable);

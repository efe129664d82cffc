// A fleet's units: the glance, the table and one unit's evidence, which all follow the selected unit.
// The table is sorted, searched and paged here, so that it stays quick with any number of units.

const PAGE_ROWS = 15;
const PRINTED_ROWS = 200;
const PRINTED_UNITS = 3; // whose evidence is printed
const PRINTED_CHART = { width: 330, height: 230 }; // fleet.css shrinks them to stand three abreast
const byName = new Intl.Collator("en", { numeric: true }).compare;

// `place` puts a chart into an element.
function showEvidence(panel, fleet, at, place) {
  const [unit, evidence] = [fleet.units[at], fleet.evidence[at]];
  const title = element("div", null, panel, "title");
  element("h4", `Unit ${unit.unit}`, title);
  element("small", `${counted(at + 1)} of ${counted(fleet.units.length)} by risk`, title);
  element("p", unitSentences(unit, fleet), panel);
  if (unit.flags) {
    const list = element("ul", null, panel, "unit-flags");
    for (const flag of unit.flags.split("; ")) element("b", `${flag}: `, element("li", null, list)).after(fleet.flag_meanings[flag]);
  }
  if (!evidence) {
    element("p", `Charts are kept for the ${fleet.evidence.length} riskiest units.`, panel, "note");
    return;
  }
  const row = (charts, note) => {
    const grid = element("div", null, panel, "small-charts");
    for (const chart of charts) {
      const figure = element("figure", null, grid);
      element("figcaption", chart.title, figure);
      place(Object.assign(element("div", null, figure, "chart"), { role: "img", ariaLabel: chart.title }), chart);
    }
    element("p", note, panel, "note method");
  };
  row(evidence.charts, fleet.notes.forecast);
  element("h5", "Its driving sensors against the fleet", panel);
  const sensors = evidence.sensors.map((own) => {
    const band = fleet.bands[own.name];
    return { ...band, ...own, series: [...band.series, ...own.series] };
  });
  if (sensors.length) row(sensors, fleet.notes.sensors);
  else element("p", "None: no sensor has lowered its health index below that of a new unit.", panel, "note");
}

// `select` is called with a unit's place. Returns a function that marks a unit's row.
function unitTable(root, fleet, select) {
  const { columns, units } = fleet;
  const [search, head, body, previous, next] = ["input", "thead tr", "tbody", ".previous", ".next"].map((part) => root.querySelector(part));
  const order = units.map((_, position) => position); // arrives riskiest first
  let page = 0;
  let chosen = 0;

  function showRows(length = PAGE_ROWS, start = page * PAGE_ROWS) {
    const wanted = search.value.trim().toLowerCase();
    const holds = (at) => [units[at].unit, units[at].flags].some((text) => text.toLowerCase().includes(wanted));
    const found = wanted ? order.filter(holds) : order;
    const shown = found.slice(start, start + length);
    body.replaceChildren();
    for (const at of shown) {
      const line = element("tr", null, body, at === chosen ? "chosen" : "");
      line.dataset.at = at;
      line.addEventListener("click", () => select(at));
      element("button", units[at].unit, element("td", null, line));
      for (const column of columns.slice(1)) {
        const high = column.kind === "percent" && units[at][column.key] > fleet.risk;
        element("td", cellText(units[at], column), line, high ? "high" : column.kind);
      }
    }
    root.querySelector(".count").textContent = found.length
      ? `Units ${counted(start + 1)} to ${counted(start + shown.length)} of ${counted(found.length)}`
      : "No unit matches";
    previous.hidden = next.hidden = units.length <= PAGE_ROWS;
    previous.disabled = page === 0;
    next.disabled = start + PAGE_ROWS >= found.length;
  }

  function turnTo(wanted) {
    page = wanted;
    showRows();
  }

  for (const { key, title, kind } of columns) {
    const cell = element("th", null, head);
    element("button", title, cell);
    cell.addEventListener("click", () => {
      const sign = cell.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of head.children) other.removeAttribute("aria-sort");
      cell.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const compare = kind === "text" || kind === "flags" ? byName : (a, b) => (a ?? Infinity) - (b ?? Infinity) || 0;
      order.sort((a, b) => sign * compare(units[a][key], units[b][key]) || a - b);
      turnTo(0);
    });
  }
  search.addEventListener("input", () => turnTo(0));
  previous.addEventListener("click", () => turnTo(page - 1));
  next.addEventListener("click", () => turnTo(page + 1));
  addEventListener("beforeprint", () => showRows(PRINTED_ROWS, 0));
  addEventListener("afterprint", () => showRows());
  showRows();
  return (at) => {
    chosen = at;
    for (const line of body.children) line.classList.toggle("chosen", Number(line.dataset.at) === at);
  };
}

function fleetUnits(root) {
  const fleet = JSON.parse(root.querySelector("script").textContent);
  const keys = Object.keys(fleet.table);
  fleet.units = fleet.table.unit.map((_, at) => Object.fromEntries(keys.map((key) => [key, fleet.table[key][at]])));
  const [overview, panel, printed] = [".glance", ".forecast", ".printed"].map((part) => root.querySelector(part));
  const followers = [glance(overview, fleet, select), unitTable(root, fleet, select)];
  let chosen = 0;

  function clear(holder) {
    holder.querySelectorAll(".chart").forEach(removeChart);
    holder.replaceChildren();
  }

  function select(at, scroll = true) {
    chosen = at;
    for (const follow of followers) follow(at);
    clear(panel);
    showEvidence(panel, fleet, at, addChart);
    const back = element("button", "Back to the fleet", panel.firstChild);
    back.addEventListener("click", () => overview.scrollIntoView());
    if (scroll) panel.scrollIntoView({ block: "nearest" });
  }

  addEventListener("beforeprint", () => {
    clear(printed);
    for (const at of new Set([...fleet.units.slice(0, PRINTED_UNITS).keys(), chosen])) {
      showEvidence(element("div", null, printed), fleet, at, (holder, chart) => plot(holder, chart, PRINTED_CHART));
    }
  });
  addEventListener("afterprint", () => clear(printed));
  select(0, false);
}

document.querySelectorAll(".units").forEach(fleetUnits);

// A fleet at a glance: every unit's remaining-life interval on one time axis, riskiest first.
// All is placed in per cent, so that it fits any screen or page without being drawn again.

const ALL_NAMED = 50; // more units than this get an overview, beside a close-up of some
const CLOSE_UP = 20;
const MOST_STRIPS = 300; // about one for each pixel of the overview's height
const LETTER = 0.024; // of the axis, on a narrow screen

function element(tag, text, parent, className) {
  const made = document.createElement(tag);
  if (text !== null) made.textContent = text;
  if (className) made.className = className;
  parent.append(made);
  return made;
}

const counted = (count) => count.toLocaleString("en");
const middleOf = (values) => values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];
const largest = (values) => values.reduce((a, b) => Math.max(a, b));

// Multiples of 1, 2 or 5 times a power of ten, from 0 up to `end`.
function roundTicks(end, most) {
  const power = 10 ** placeOf(end / most);
  const step = power * [1, 2, 5, 10].find((digit) => digit * power >= end / most);
  return Array.from({ length: Math.floor(end / step) + 1 }, (_, at) => at * step);
}

// What is drawn of a unit. Beyond `known` it would be older than any training unit.
function lifeBar(unit, fleet) {
  const known = Math.min(Math.max(fleet.oldest - unit.time, unit.rul_q05), unit.rul_q95);
  return {
    lower: unit.rul_q05, known, upper: unit.rul_q95,
    median: isBound(unit, "rul_median") ? Infinity : unit.rul_median,
    open: isBound(unit, "rul_q95"),
    urgent: unit[fleet.urgent.key] > fleet.risk,
    flagged: unit.flags !== "",
  };
}

// Several units as one bar: the middle one of each figure, and what holds for most of them.
const typicalBar = (bars) => Object.fromEntries(Object.keys(bars[0]).map((key) => [key, middleOf(bars.map((bar) => bar[key]))]));

// A captioned plot with its time axis and the horizons. Returns its area, and what places a span in it.
function lifePlot(figure, caption, bars, fleet) {
  const horizon = fleet.horizons.at(-1).time;
  const end = Math.max(largest(bars.map((bar) => bar.upper)), horizon) * (bars.some((bar) => bar.open) ? 1.12 : 1.04);
  const span = (parent, className, from, to = from, text = null) => {
    const made = element("span", text, parent, className);
    Object.assign(made.style, { left: `${(100 * from) / end}%`, width: to > from ? `${(100 * (Math.min(to, end) - from)) / end}%` : "" });
    return made;
  };
  figure.replaceChildren();
  element("figcaption", caption, figure);
  const area = element("div", null, figure, "plot");
  const grid = element("div", null, area, "grid");
  for (const tick of roundTicks(0.96 * end, end < 1e4 ? 7 : 4)) element("small", toDigits(tick, 3), span(grid, "tick", tick));
  let [tier, tiers] = [0, 1];
  fleet.horizons.forEach(({ time, text }, at) => {
    const crowded = at > 0 && (time - fleet.horizons[at - 1].time) / end < LETTER * (text.length + 0.5);
    tier = crowded ? tier + 1 : 0;
    tiers = Math.max(tiers, tier + 1);
    const line = span(grid, "horizon", time);
    line.style.setProperty("--tier", tier);
    element("small", text, line);
  });
  area.style.setProperty("--tiers", tiers);
  element("p", fleet.axis, figure, "axis");
  return { area, span };
}

function drawBar(track, bar, span) {
  track.classList.toggle("urgent", bar.urgent);
  track.classList.toggle("flagged", bar.flagged);
  if (bar.known > bar.lower) span(track, "known", bar.lower, bar.known);
  if (bar.upper > bar.known || bar.known === bar.lower) span(track, "beyond", bar.known, bar.upper);
  if (bar.open) span(track, "open", bar.upper, Infinity);
  if (bar.median < Infinity) span(track, "median", bar.median);
}

function drawNamed(figure, fleet, bars, first, count, select) {
  const shown = bars.slice(first, first + count);
  const which = first ? `units ${counted(first + 1)} to ${counted(first + shown.length)} in that order` : `the ${count} riskiest`;
  const { area, span } = lifePlot(figure, count < bars.length ? `Close-up: ${which}` : "The fleet at a glance", shown, fleet);
  shown.forEach((bar, row) => {
    const unit = fleet.units[first + row];
    const line = element("button", null, area, "unit");
    const life = lifeTexts(unit);
    const figures = life.rul_median + (life.span && ` (${life.span})`);
    line.title = `Unit ${unit.unit}: ${figures}${unit.flags && `; flagged ${unit.flags}`}`;
    line.dataset.at = first + row;
    line.addEventListener("click", () => select(first + row));
    element("bdi", unit.unit, element("span", null, line, "name"));
    drawBar(element("span", null, line, "track"), bar, span);
    element("span", figures, line, "figures-of");
  });
}

// Returns the frame that marks the close-up's units.
function drawOverview(figure, fleet, bars, select) {
  const size = Math.ceil(bars.length / MOST_STRIPS);
  const { area, span } = lifePlot(figure, `The fleet at a glance: ${counted(bars.length)} units`, bars, fleet);
  const strips = element("div", null, area, "strips");
  for (let first = 0; first < bars.length; first += size) {
    const group = bars.slice(first, first + size);
    const strip = element("div", null, strips, "track");
    strip.style.flexGrow = group.length;
    strip.title = size > 1 ? `Units ${counted(first + 1)} to ${counted(first + group.length)} in this order` : `Unit ${fleet.units[first].unit}`;
    strip.addEventListener("click", () => select(first));
    if (size > 1) span(strip, "reach", group[0].lower, largest(group.map((bar) => (bar.open ? Infinity : bar.upper))));
    drawBar(strip, typicalBar(group), span);
    const flagged = group.filter((bar) => bar.flagged).length;
    if (flagged) element("span", null, strip, "flag-share").style.setProperty("--share", flagged / group.length);
  }
  for (const rank of roundTicks(bars.length, 6)) {
    element("small", counted(rank || 1), area, "rank").style.top = `${(100 * rank) / bars.length}%`;
  }
  return element("div", null, area, "window");
}

function drawKey(root, fleet, bars) {
  const size = Math.ceil(bars.length / MOST_STRIPS);
  const tally = (test) => bars.filter(test).length;
  const within = `${chanceText(fleet.risk)} chance of failing within ${fleet.urgent.text} ${fleet.time_unit}`;
  const entries = [
    ["", "known median", "90\u00a0% interval and median", true],
    ["urgent", "known", `more than a ${within}`, tally((bar) => bar.urgent)],
    ["", "beyond", "extrapolated: older than any training unit", bars.some((bar) => bar.upper > bar.known || bar.open)],
    ["", "open", "open-ended: may last longer than the record can show", tally((bar) => bar.open)],
    ["flagged", "known", "flagged: validation does not vouch for it", tally((bar) => bar.flagged)],
    ["", "flag-share", "flagged, in the margin of the whole fleet", bars.length > ALL_NAMED && bars.some((bar) => bar.flagged)],
    ["", "horizon", "horizons", true],
    ["", "window", "the units in the close-up", bars.length > ALL_NAMED],
    ["", "reach", `a line of the whole fleet is the typical interval of ${size} units; grey covers all of theirs`, size > 1],
  ];
  const list = element("ul", null, root, "key");
  for (const [state, marks, text, count] of entries.filter((entry) => entry[3])) {
    const entry = element("li", null, list);
    const sample = element("span", null, entry, `track ${state}`);
    for (const mark of marks.split(" ")) element("span", null, sample, mark);
    entry.append(count === true ? text : `${text} (${counted(count)} unit${count > 1 ? "s" : ""})`);
  }
}

// `select` is called with a unit's place. Returns a function that brings a unit into the close-up and marks it.
function glance(root, fleet, select) {
  const bars = fleet.units.map((unit) => lifeBar(unit, fleet));
  const count = bars.length > ALL_NAMED ? CLOSE_UP : bars.length;
  const plots = element("div", null, root, "plots");
  const zoom = (at) => select(at, false);
  const frame = count < bars.length && drawOverview(element("figure", null, plots, "whole"), fleet, bars, zoom);
  const named = element("figure", null, plots, "named-units");
  named.style.setProperty("--letters", largest(fleet.units.map(({ unit }) => unit.length)));
  named.style.setProperty("--rows", count);
  drawKey(root, fleet, bars);
  let shown = null;
  return (at) => {
    const first = at - (at % count);
    if (first !== shown) drawNamed(named, fleet, bars, (shown = first), count, select);
    for (const line of named.querySelectorAll(".unit")) line.classList.toggle("chosen", Number(line.dataset.at) === at);
    if (!frame) return;
    const rows = Math.min(count, bars.length - first);
    Object.assign(frame.style, { top: `${(100 * first) / bars.length}%`, height: `${(100 * rows) / bars.length}%` });
  };
}

"use strict";
// Rounds what the page draws itself, by the rules of formats.py.

const STEPS = 7;
const [FEWEST_DIGITS, MOST_DIGITS] = [2, 7];
const MOST_NINES = 3;
const [SURE, HOPELESS] = [1 - 1e-9, 1e-4];

const placeOf = (value) => Number(value.toExponential(11).split("e")[1]);

// `round` is Math.round, Math.floor or Math.ceil.
function toPlace(value, place, round) {
  const steps = round(Number((value / 10 ** place).toPrecision(12)));
  if (!steps) return "0";
  const rounded = Number(`${steps}e${place}`);
  const [leading, decimals] = [placeOf(rounded), Math.max(0, -place)];
  if (leading < -4 || leading >= 9) return rounded.toExponential(leading - place);
  return rounded.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

// Significant digits, without trailing zeros.
const toDigits = (value, digits, round = Math.round) =>
  toPlace(value, placeOf(value) + 1 - digits, round).replace(/\.0*(?=e|$)|(\.\d*?)0+(?=e|$)/, "$1");

const withSpan = (value, span, limits) => ({ value, span, ...limits, text: span ? `${value} (${span})` : value });

// The texts `value`, `lower`, `upper`, `span` and `text`. An upper limit of null is infinite.
function estimate(value, lower, upper) {
  if (lower === null || lower === upper) {
    const stated = toDigits(value, Math.max(4, placeOf(value) + 1));
    return withSpan(stated, "", { lower: stated, upper: stated });
  }
  const place = upper === null ? Infinity : placeOf(Math.abs(upper - lower) / STEPS);
  const text = (figure, round) => {
    const coarsest = lower < 0 && upper > 0 ? Infinity : placeOf(figure) + 1 - FEWEST_DIGITS;
    return toPlace(figure, Math.max(Math.min(place, coarsest), placeOf(figure) + 1 - MOST_DIGITS), round);
  };
  const limits = { lower: text(lower, Math.floor), upper: upper === null ? null : text(upper, Math.ceil) };
  return withSpan(text(value, Math.round), `${limits.lower} ${upper === null ? "or more" : `to ${limits.upper}`}`, limits);
}

const placeOfRisk = (figure) => placeOf(Number(Math.max(1 - figure, 1 - SURE).toFixed(12)));

const reliabilityAtLeast = (limit) => toPlace(Math.min(limit, SURE), Math.min(placeOfRisk(limit) - 1, -3), Math.floor);

function reliabilityEstimate(value, lower, upper) {
  const text = (figure, place, round) => {
    if (figure > SURE || figure < HOPELESS) return figure > SURE ? `> ${SURE}` : `< ${HOPELESS}`;
    return toPlace(figure, Math.max(Math.min(place, placeOf(figure), placeOfRisk(figure)), -10), round);
  };
  if (lower >= upper || lower > SURE || upper < HOPELESS) {
    return withSpan(text(value, Math.min(placeOfRisk(value) - 1, -3), Math.round), "");
  }
  const place = Math.min(placeOf((upper - lower) / STEPS), -2);
  const low = lower < HOPELESS ? "0" : text(lower, place, Math.floor);
  const end = upper > Math.min(SURE, 1 - 10 ** (place - MOST_NINES)) ? "or more" : `to ${text(upper, place, Math.ceil)}`;
  return withSpan(text(value, place, Math.round), `${low} ${end}`);
}

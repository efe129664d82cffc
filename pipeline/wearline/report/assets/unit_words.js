// A unit's figures and sentences, with no more digits than its interval supports.

const isBound = (unit, key) => unit.lower_bounds.includes(key);
const ageText = (age) => toDigits(age, Math.max(5, placeOf(age) + 1));

function chanceText(value) {
  if (value < 1e-6 || value > 0.999) return value < 0.5 ? "< 0.0001\u00a0%" : "> 99.9\u00a0%";
  if (value < 0.001) return `${toDigits(100 * value, 1)}\u00a0%`;
  return `${Number((100 * value).toFixed(value >= 0.1 && value <= 0.98 ? 0 : 1))}\u00a0%`;
}

// The texts of the three quantiles by their columns, and of the whole. A lower bound is rounded down.
function lifeTexts(unit) {
  const open = isBound(unit, "rul_q95");
  const { value, lower, upper, span } = estimate(unit.rul_median, unit.rul_q05, open ? null : unit.rul_q95);
  const text = (key, plain) => (isBound(unit, key) ? `>\u00a0${toDigits(unit[key], 2, Math.floor)}` : plain);
  const texts = { rul_median: text("rul_median", value), rul_q05: text("rul_q05", lower), rul_q95: text("rul_q95", upper) };
  return { ...texts, span: isBound(unit, "rul_q05") ? "" : span };
}

// The age in `key`, or with `fromNow` the time until then. Rounded down, it is never later than computed.
function deadlineText(unit, key, fromNow = false) {
  if (unit[key] === null) return "at failure";
  const delay = unit[key] - unit.time;
  if (delay <= 1e-6 * unit.time) return "now"; // within the digits of rul.csv
  const width = unit.rul_q95 - unit.rul_q05 || delay;
  // The delay keeps two digits, or rounding could take most of it. In an age, a second decimal is too fine.
  const second = placeOf(delay) - 1;
  const place = Math.min(placeOf(width / STEPS), fromNow || second >= -1 ? second : second + 1);
  return (isBound(unit, key) ? ">\u00a0" : "") + toPlace(fromNow ? delay : unit[key], place, Math.floor);
}

function cellText(unit, { key, kind }) {
  if (kind === "life") return lifeTexts(unit)[key];
  if (kind === "deadline") return deadlineText(unit, key);
  if (kind === "exact") return ageText(unit[key]);
  return kind === "percent" ? chanceText(unit[key]) : unit[key];
}

function unitSentences(unit, fleet) {
  const inWords = (text) => `${text.replace(">\u00a0", "more than ")} ${fleet.time_unit}`;
  const { rul_median: median, span } = lifeTexts(unit);
  const [safe, risk] = [deadlineText(unit, "replace_by", true), chanceText(fleet.risk)];
  const left = `${isBound(unit, "rul_median") ? "" : "about "}${inWords(median)} left`;
  const sentences = [`At age ${ageText(unit.time)} it has ${left}${span && ` (90\u00a0% interval ${span})`}.`];
  if (isBound(unit, "replace_by")) sentences.push(`Its chance of failure stays below ${risk} for ${inWords(safe)}.`);
  else if (safe === "now") sentences.push("Replace it now.");
  else sentences.push(`Replace it within ${inWords(safe)} to keep the chance of failure below ${risk}.`);
  if (unit.time + unit.rul_q95 > fleet.oldest) {
    sentences.push(`No training unit was watched beyond age ${ageText(fleet.oldest)}, so a longer life is extrapolated.`);
  }
  if (unit.fault_mode) sentences.push(`Probable fault mode: ${unit.fault_mode} (${chanceText(unit.fault_mode_probability)}).`);
  if (unit.drivers) sentences.push(`Its health index is lowered most by ${unit.drivers.replaceAll("; ", ", ")}.`);
  return sentences.join(" ");
}

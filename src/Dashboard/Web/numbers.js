/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** The least of 1, 2, 5, 10, 20... times a power of ten that is no less than this. @param {number} least */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** Drops the noise of binary fractions, as in 0.30000000000000004. @param {number} value */
export const tidy = (value) => String(Number(value.toPrecision(10))).replace("-", "−");

/** @param {number | null | undefined} value @param {number} decimals @param {string} unit */
export function quantity(value, decimals, unit) {
  if (typeof value !== "number") return "–";
  const text = Number(value.toFixed(decimals)).toFixed(decimals).replace("-", "−");
  return unit === "" || unit === "°" ? text + unit : `${text} ${unit}`;
}

/**
 * The least and the greatest, or [Infinity, -Infinity] of none. Spreading a long drive into Math.min would overflow the stack.
 * @param {(number | null)[]} values
 */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return [low, high];
}

/** The last index whose time is not after this one, or -1. @param {number[]} times Rising. @param {number} time */
export function indexAt(times, time) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

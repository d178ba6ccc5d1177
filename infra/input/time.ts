const TIME =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s?(?:Z|([-+ ])(\d\d)(?::?(\d\d))?)?)?$/i;

/**
 * Milliseconds since 1970 of an ISO 8601 time. No zone means UTC. A space stands for the `+` of an offset, which is
 * what a query string makes of it.
 */
export function parseTime(text: string): number | undefined {
  const match = TIME.exec(text.trim());
  if (!match) return undefined;
  const [
    ,
    year,
    month,
    day,
    hour = "00",
    minute = "00",
    second = "00",
    fraction = "",
    sign,
    hours = "0",
    minutes = "0",
  ] = match;
  const local = `${year}-${month}-${day}T${hour}:${minute}:${second}.${fraction.padEnd(3, "0").slice(0, 3)}Z`;
  const localMs = Date.parse(local);
  // Date.parse takes 30 February for 2 March.
  if (Number.isNaN(localMs) || new Date(localMs).toISOString() !== local) return undefined;
  if (Number(hours) > 23 || Number(minutes) > 59) return undefined;
  const timeMs = localMs - (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  const utcYear = new Date(timeMs).getUTCFullYear();
  return utcYear >= 1 && utcYear <= 9999 ? timeMs : undefined;
}

const MINUTE_MS = 60_000;
let lastMinute = { startMs: Number.NaN, text: "" };

/** The same text as `toISOString`. That is slow, so the text of the last minute is kept and reused. */
export function formatTime(timeMs: number): string {
  const wholeMs = Math.trunc(timeMs);
  const startMs = Math.floor(wholeMs / MINUTE_MS) * MINUTE_MS;
  if (startMs !== lastMinute.startMs) lastMinute = { startMs, text: new Date(startMs).toISOString().slice(0, -7) };
  const digits = String(100_000 + wholeMs - startMs);
  return `${lastMinute.text}${digits.slice(1, 3)}.${digits.slice(3)}Z`;
}

const SECONDS = /[0-5]\d\.\d{3}Z$/y;

/** The inverse of `formatTime`, and as quick. Undefined for any text that it would not give. */
export function parseFormattedTime(text: string): number | undefined {
  const at = lastMinute.text.length;
  SECONDS.lastIndex = at;
  if (at > 0 && SECONDS.test(text) && text.slice(0, at) === lastMinute.text) {
    const digit = (place: number): number => text.charCodeAt(at + place) - 48;
    return lastMinute.startMs + digit(0) * 10_000 + digit(1) * 1000 + digit(3) * 100 + digit(4) * 10 + digit(5);
  }
  const timeMs = Date.parse(text);
  return !Number.isNaN(timeMs) && formatTime(timeMs) === text ? timeMs : undefined;
}

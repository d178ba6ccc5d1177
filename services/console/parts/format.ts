export const NONE = "–";

const WHOLE = new Intl.NumberFormat("en");
const FIGURE = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export function whole(value: number): string {
  return WHOLE.format(Math.round(value));
}

/** To three digits, but never fewer than its whole part has. */
export function figure(value: number | null | undefined): string {
  return value === null || value === undefined ? NONE : Math.abs(value) >= 100 ? whole(value) : FIGURE.format(value);
}

export function counted(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Only all of it is 100%. */
export function percent(share: number | null): string {
  return share === null ? NONE : `${share < 1 ? Math.min(99, Math.round(share * 100)) : 100}%`;
}

export function duration(ms: number | null | undefined): string {
  if (ms === null || ms === undefined) return NONE;
  if (ms < 1000) return `${Math.round(ms)} ms`;
  if (ms < 100_000) return `${Number((ms / 1000).toFixed(ms < 10_000 ? 1 : 0))} s`;
  if (ms < 6_000_000) return `${Math.round(ms / 60_000)} min`;
  return ms < 172_800_000 ? `${Number((ms / 3_600_000).toFixed(1))} h` : `${Math.round(ms / 86_400_000)} days`;
}

export function byteSize(bytes: number): string {
  return bytes < 1e6
    ? `${figure(bytes / 1e3)} kB`
    : bytes < 1e9
      ? `${figure(bytes / 1e6)} MB`
      : `${figure(bytes / 1e9)} GB`;
}

/** `awaiting_approval` as `Awaiting approval`. */
export function words(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
}

/** `2026-03-02T10:00:00.000` in the browser's zone, as a `datetime-local` field has it. */
export function localTime(time: string | number): string {
  const date = new Date(time);
  return Number.isNaN(date.getTime())
    ? ""
    : new Date(+date - date.getTimezoneOffset() * 60_000).toISOString().slice(0, -1);
}

/** In the browser's zone, with the day unless that is today. */
export function moment(time: string | number, withMs = false): string {
  const [day, clock = ""] = localTime(time).split("T");
  return `${localTime(Date.now()).startsWith(`${day}T`) ? "" : `${day} `}${withMs ? clock : clock.slice(0, 8)}`;
}

/** The reverse of `localTime`, in UTC. */
export function timeIn(local: string | undefined): string | undefined {
  const timeMs = Date.parse(local?.trim() ?? "");
  return Number.isNaN(timeMs) ? undefined : new Date(timeMs).toISOString();
}

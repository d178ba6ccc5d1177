// Loaded into a server under test with `--import`. Its wall clock then starts at this module's `?start=` time, and is
// further shifted by the milliseconds that the file `?file=` holds. Timers are left alone, as by a real step.
import { readFileSync } from "node:fs";

const READ_EVERY_MS = 20;

const query = new URL(import.meta.url).searchParams;
const [start, file] = [query.get("start"), query.get("file")];
const realNow = Date.now;
const startShiftMs = start ? Date.parse(start) - realNow() : 0;
let stepMs = 0;

if (file) {
  const read = (): void => {
    try {
      stepMs = Number(readFileSync(file, "utf8"));
    } catch {
      // The test has ended, and removed its folder.
    }
  };
  read();
  setInterval(read, READ_EVERY_MS).unref();
}

Date.now = () => realNow() + startShiftMs + stepMs;
globalThis.Date = new Proxy(Date, {
  construct: (real, args, target) => Reflect.construct(real, args.length > 0 ? args : [Date.now()], target),
});

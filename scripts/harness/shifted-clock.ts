// Loaded into a server under test with `--import`. Its clock then starts at this module's `?start=` time.
const shiftMs = Date.parse(new URL(import.meta.url).searchParams.get("start") ?? "") - Date.now();
const realNow = Date.now;
Date.now = () => realNow() + shiftMs;

export {};

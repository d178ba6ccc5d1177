import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { formatTime, parseFormattedTime, parseTime } from "./time.js";

const test = tests();

// Far from UTC, so that reading a time as local would show.
process.env.TZ = "Pacific/Auckland";

function assertReads(examples) {
  for (const [text, utc] of Object.entries(examples)) assert.equal(parseTime(text), Date.parse(utc), text);
}

test("a time with no zone is in UTC", () => {
  assertReads({
    "2025-03-01T14:30:05": "2025-03-01T14:30:05Z",
    "2025-03-01 14:30": "2025-03-01T14:30:00Z",
    "2024-02-29": "2024-02-29T00:00:00Z",
    " 2025-03-01t14:30:05z ": "2025-03-01T14:30:05Z",
  });
});

test("an offset is taken in every spelling, also as a query string leaves it", () => {
  for (const zone of ["+02:00", "+0200", "+02", " +02:00", " 02:00"])
    assertReads({ [`2025-03-01T01:00:00${zone}`]: "2025-02-28T23:00:00Z" });
  assertReads({ "2025-03-01T01:00:00-03:30": "2025-03-01T04:30:00Z" });
});

test("up to nine fractional digits are cut to milliseconds", () => {
  assertReads({
    "2025-03-01T14:30:05.5Z": "2025-03-01T14:30:05.500Z",
    "2025-03-01T14:30:05,1234567": "2025-03-01T14:30:05.123Z",
    "2025-12-31T23:59:59.999999999Z": "2025-12-31T23:59:59.999Z",
  });
});

test("a day, hour or offset that does not exist is no time", () => {
  const texts = [
    "2025-02-29",
    "2025-04-31",
    "2025-13-01",
    "2025-03-01T24:00",
    "2025-03-01T10:60",
    "2025-03-01T10:00+24:00",
    "2025-03-01T10:00+01:60",
  ];
  for (const text of texts) assert.equal(parseTime(text), undefined, text);
});

test("other notations are not guessed at", () => {
  const texts = [
    "",
    "now",
    "1740839405",
    "01/03/2025",
    "March 1, 2025",
    "2025-3-1",
    "2025-03-01T14",
    "2025-03-01T14:30:05.1234567890Z",
    "2025-03-01T14:30 CET",
  ];
  for (const text of texts) assert.equal(parseTime(text), undefined, text);
});

test("a time outside the years 1 to 9999 in UTC is refused", () => {
  for (const text of ["0000-06-01", "0001-01-01T00:00+01:00", "9999-12-31T23:59-01:00"])
    assert.equal(parseTime(text), undefined, text);
});

test("any time reads back the same, in any zone", () => {
  const dates = fc.date({ min: new Date("0001-01-03"), max: new Date("9999-12-29"), noInvalidDate: true });
  const property = fc.property(dates, fc.integer({ min: -1439, max: 1439 }), (date, minutes) => {
    const zone = `${minutes < 0 ? "-" : "+"}${new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16)}`;
    assert.equal(parseTime(formatTime(date.getTime())), date.getTime());
    assert.equal(parseTime(formatTime(date.getTime() + minutes * 60_000).replace("Z", zone)), date.getTime());
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

test("a time is written as toISOString writes it, whichever came before", () => {
  const nearby = fc.array(fc.double({ min: -100_000, max: 100_000, noNaN: true }));
  const property = fc.property(fc.integer({ min: -8e15, max: 8e15 }), nearby, (startMs, stepsMs) => {
    for (const timeMs of stepsMs.flatMap((stepMs) => [startMs + stepMs, startMs]))
      assert.equal(formatTime(timeMs), new Date(timeMs).toISOString());
  });
  fc.assert(property, { seed: SEED });
  assert.throws(() => formatTime(Number.NaN), RangeError);
});

test("only what toISOString would write is read back as a formatted time, whichever came before", () => {
  const damage = fc.tuple(fc.nat(28), fc.constantFrom("", "0", "6", "9", "Z", ".", "x"), fc.nat(1));
  const steps = fc.array(fc.tuple(fc.integer({ min: -70_000, max: 70_000 }), damage));
  const property = fc.property(fc.integer({ min: -8e15, max: 8e15 }), steps, (startMs, all) => {
    for (const [stepMs, [at, put, cut]] of all) {
      const sound = new Date(startMs + stepMs).toISOString();
      assert.equal(parseFormattedTime(sound), startMs + stepMs);
      const text = sound.slice(0, at) + put + sound.slice(at + cut);
      assert.equal(parseFormattedTime(text), new Date(text).toJSON() === text ? Date.parse(text) : undefined, text);
    }
  });
  fc.assert(property, { seed: SEED, numRuns: 300 });
});

test.run();

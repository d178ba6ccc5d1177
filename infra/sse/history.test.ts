import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { createHistory } from "./history.js";
import { Span } from "./span.js";

const test = tests();

const FEED = { key: "all", frameOf: ({ text }) => text };
const textOf = (slices) => Buffer.concat([...slices]).toString();

/** A log of commits with one event each, in pages of ten. */
function logOf(position) {
  const log = {
    position,
    pagesRead: 0,
    failure: undefined,
    async *skim({ after, upTo }, make) {
      for (let from = after; from < upTo; from += 10) {
        await new Promise(setImmediate);
        if (log.failure) throw log.failure;
        log.pagesRead += 1;
        const sequences = Array.from({ length: Math.min(10, upTo - from) }, (_, index) => from + index + 1);
        const events = sequences.map((sequence) => ({ sequence, offset: 0, text: `${sequence},` }));
        yield make(events, sequences.at(-1));
      }
    },
  };
  return log;
}

async function catchUp(history, after) {
  let [text, sequence] = ["", after];
  for await (const span of history(FEED, after)) {
    text += textOf(span.slicesAfter({ sequence }));
    sequence = span.upTo;
  }
  return text;
}

const numbersAfter = (after, upTo) => Array.from({ length: upTo - after }, (_, n) => `${after + n + 1},`).join("");

test("a span gives exactly the frames after any event, whatever their size and script", () => {
  const text = fc.tuple(fc.constantFrom("", "a", "é", "🛰"), fc.constantFrom(1, 7, 30_000));
  const property = fc.property(fc.array(text, { minLength: 1, maxLength: 12 }), fc.nat(), (texts, pick) => {
    const events = texts.map(([unit, count], index) => ({
      sequence: 1 + Math.floor(index / 3),
      offset: index % 3,
      text: unit && `${index}${unit.repeat(count)}`,
    }));
    const place = pick % events.length;
    const expected = events.slice(place + 1).map(FEED.frameOf);
    assert.ok(textOf(new Span(FEED, events, 0, 4).slicesAfter(events[place])) === expected.join(""));
  });
  fc.assert(property, { seed: SEED });
});

test("a crowd that returns from many places shares the reads, and each gets just what it missed", async () => {
  const log = logOf(100);
  const history = createHistory(log);
  const places = Array.from({ length: 1000 }, (_, index) => (index * 37 + 55) % 101);
  const texts = await Promise.all(places.map((after) => catchUp(history, after)));
  assert.deepEqual(
    texts,
    places.map((after) => numbersAfter(after, 100)),
  );
  assert.ok(log.pagesRead <= 20, `${log.pagesRead} pages were read`);
  log.position = 125;
  assert.equal(await catchUp(history, 93), numbersAfter(93, 125));
});

test("a lone reader leaves only the end of a long log for those who follow, and two readers share all of it", async () => {
  const log = logOf(12_000);
  const pagesFor = async (history, ...places) => {
    const before = log.pagesRead;
    for (const [index, text] of (await Promise.all(places.map((after) => catchUp(history, after)))).entries())
      assert.equal(text, numbersAfter(places[index], 12_000));
    return log.pagesRead - before;
  };
  const history = createHistory(log);
  assert.deepEqual([await pagesFor(history, 0), await pagesFor(history, 0)], [1200, 200]);
  assert.equal(await pagesFor(createHistory(log), 0, 0), 1200);
});

test("a read that fails fails those who wait for it, and not those who come later", async () => {
  const log = Object.assign(logOf(30), { failure: new Error("away") });
  const history = createHistory(log);
  await Promise.all([0, 5, 20].map((after) => assert.rejects(catchUp(history, after), /away/)));
  log.failure = undefined;
  assert.equal(await catchUp(history, 5), numbersAfter(5, 30));
});

test.run();

import * as assert from "node:assert/strict";
import { Readable } from "node:stream";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { decodeFrames, encodeFrames } from "./message-frames.js";

const test = tests();
const decoded = async (chunks) => (await Readable.from(decodeFrames(Readable.from(chunks))).toArray()).flat();
const message = fc.record(
  {
    sequence: fc.integer({ min: 1, max: 2 ** 47 }),
    subject: fc.string({ unit: "binary" }),
    bytes: fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  },
  { noNullPrototype: true },
);

test("messages come back the same wherever the chunks are cut", () =>
  fc.assert(
    fc.asyncProperty(fc.array(message), fc.array(fc.nat(400)), async (messages, cuts) => {
      const frames = encodeFrames(messages);
      const edges = [0, ...cuts.sort((a, b) => a - b), Infinity];
      assert.deepEqual(await decoded(edges.slice(1).map((end, index) => frames.subarray(edges[index], end))), messages);
    }),
    { seed: SEED },
  ));

test("a cut frame is refused, and so is a page from a proxy", async () => {
  const frames = encodeFrames([{ sequence: 1, subject: "events.a.b", bytes: Buffer.from("{}") }]);
  for (let length = 1; length < frames.length; length++)
    await assert.rejects(decoded([frames.subarray(0, length)]), /in the middle/);
  await assert.rejects(decoded([Buffer.from("<html><body>Please log in</body></html>")]), /not the commits/);
});

test.run();

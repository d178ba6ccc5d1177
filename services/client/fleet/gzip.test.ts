import * as assert from "node:assert/strict";
import { createCipheriv } from "node:crypto";
import { appendFileSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { SEED, temporaryFolder, tests } from "#harness/testing.js";
import { gzipOf } from "./gzip.js";
import { pack } from "./packing.js";

const test = tests();
const path = join(temporaryFolder(), "artifact");
const noise = (size) => createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(size));
const words = (size) => Buffer.from(noise(size).map((byte) => 97 + (byte % 7)));

async function gzipped(bytes) {
  writeFileSync(path, bytes);
  const file = await open(path);
  const pieces = [];
  for await (const piece of gzipOf(file, () => {})) pieces.push(Buffer.from(piece));
  await file.close();
  return Buffer.concat(pieces);
}

test("any mix of what shrinks and what does not comes back from gunzip, whatever its length", async () => {
  const size = fc.oneof(fc.nat(600_000), fc.constantFrom(0, 1, 65_535, 65_536, 2 ** 18, 2 ** 18 + 1));
  const run = fc.tuple(fc.constantFrom(noise, words, Buffer.alloc), size).map(([make, bytes]) => make(bytes));
  const property = fc.asyncProperty(fc.array(run, { maxLength: 8 }), async (runs) =>
    gunzipSync(await gzipped(Buffer.concat(runs))).equals(Buffer.concat(runs)),
  );
  await fc.assert(property, { seed: SEED, numRuns: 20, endOnFailure: true });
});

test("it is as small as zlib's own, within 1%", async () => {
  for (const bytes of [words(10 ** 6), noise(10 ** 6)])
    assert.ok((await gzipped(bytes)).length < gzipSync(bytes).length * 1.01);
});

test("a file that is still being written is not packed", async () => {
  writeFileSync(path, "half");
  const file = await open(path);
  const onRead = (readBytes) => readBytes === 4 && appendFileSync(path, " and more");
  await assert.rejects(buffer(pack(file, 4, new AbortController().signal, onRead).bytes), /changed while/);
  await file.close();
});

test.run();

import * as assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import fc from "fast-check";
import { SEED, temporaryFolder, tests } from "#harness/testing.js";
import { LostBlob } from "./blobs.js";
import { openFolderBackend } from "./folder-backend.js";
import { stagingFor } from "./staging.js";

const test = tests();
const folder = temporaryFolder();
const faults = [];
const onFault = (_, ...fault) => faults.push(fault);
const blobs = await stagingFor(openFolderBackend(folder), temporaryFolder(), { onFault });
const pathOf = ({ sha256 }) => join(folder, sha256.slice(0, 2), sha256);
test.before.each(() => void faults.splice(0));

const DAMAGES = {
  cut: (bytes, at) => bytes.subarray(0, at),
  longer: (bytes, at) => Buffer.concat([bytes, bytes.subarray(at)]),
  flipped: (bytes, at) => Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1),
};

test("however a blob is damaged, no reader gets as many bytes as it should have, until it is stored again", async () => {
  const sizes = fc.constantFrom(1, 65_536, 2 ** 20, 2 ** 20 + 1, 1_300_000);
  const damages = fc.constantFrom(...Object.keys(DAMAGES));
  const property = fc.asyncProperty(sizes, damages, fc.nat(), async (size, damage, place) => {
    const bytes = randomBytes(size);
    const blob = await blobs.put(bytes);
    writeFileSync(pathOf(blob), DAMAGES[damage](bytes, place % size));
    let received = 0;
    await assert.rejects(async () => {
      for await (const chunk of await blobs.open(blob)) received += chunk.length;
    }, LostBlob);
    assert.ok(received < size);
    // Once it is known, even a part is refused before its first byte.
    await assert.rejects(blobs.open(blob, { start: size - 1, end: size - 1 }), /is damaged. Send the same file again/);
    await assert.rejects(blobs.read(blob.sha256), LostBlob);
    assert.equal(await blobs.faultOf(blob.sha256), "damaged");
    await blobs.put(bytes);
    assert.ok(!blobs.isKnownLost(blob.sha256) && bytes.equals(await buffer(await blobs.open(blob))));
  });
  await fc.assert(property, { seed: SEED, numRuns: 20 });
});

test("a fault is told as new only once, and a file that a person puts back is served at once", async () => {
  const blob = await blobs.put(Buffer.from("photo"));
  rmSync(pathOf(blob));
  assert.deepEqual([await blobs.open(blob), await blobs.faultOf(blob.sha256)], [undefined, "missing"]);
  writeFileSync(pathOf(blob), "photo");
  assert.equal(String(await buffer(await blobs.open(blob))), "photo");
  assert.deepEqual(faults, [
    ["missing", true],
    ["missing", false],
  ]);
});

test.run();

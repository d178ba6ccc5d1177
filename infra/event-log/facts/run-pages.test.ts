import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, seededRandom, tests } from "#harness/testing.js";
import { openRunCopies } from "./run-copies.js";
import { byHash, entriesIn, hashOfKey, isSound, mergeSorted, PAGE_BYTES, packParts, pagesIn } from "./run-pages.js";

const test = tests();

async function gather(source) {
  const all = [];
  for await (const one of source) all.push(one);
  return all;
}

async function packed(entries) {
  const layout = { name: "run", entries: entries.length };
  const parts = await gather(packParts(layout, [entries.toSorted(byHash)]));
  return { parts, run: { ...layout, pages: Buffer.concat(parts).length / PAGE_BYTES } };
}

async function assertFinds(entries, wanted) {
  const { parts, run } = await packed(entries);
  assert.deepEqual(parts.flatMap(entriesIn), entries.toSorted(byHash));
  const copies = openRunCopies({ part: async (_, number) => parts[number] });
  for (const keyHash of wanted) {
    const expected = entries.flatMap((entry) => (entry.keyHash === keyHash ? entry.sequence : []));
    assert.deepEqual(await copies.search(run, keyHash), expected);
  }
  return parts;
}

test("a hash leads to every commit that had it and to no other, also where one hash fills several pages", async () => {
  const keyHash = fc.oneof(
    fc.constantFrom(0, 2 ** 47, 2 ** 47 + 1, 2 ** 48 - 1),
    fc.integer({ min: 0, max: 2 ** 48 - 1 }),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(keyHash, { maxLength: 1500, size: "max" }), keyHash, async (hashes, other) => {
      const entries = hashes.map((one, index) => ({ keyHash: one, sequence: 2 ** 32 - 5 + index }));
      await assertFinds(entries, [other, ...hashes.slice(0, 20)]);
    }),
    { seed: SEED, numRuns: 50 },
  );
});

test("entries that spill from one part into the next are found, and a fact takes under 15 bytes", async () => {
  const random = seededRandom(SEED);
  const hashes = Array.from({ length: 36_000 }, () => Math.floor(random() * 2 ** 48));
  const nearEnd = Math.floor(0.503 * 2 ** 48);
  const entries = [...hashes, ...Array(400).fill(nearEnd)].map((keyHash, index) => ({ keyHash, sequence: index + 1 }));
  const parts = await assertFinds(entries, [nearEnd, nearEnd + 1, ...hashes.slice(0, 100)]);
  assert.deepEqual(
    parts.map((part) => entriesIn(part).some(({ keyHash }) => keyHash === nearEnd)),
    [true, true],
  );
  assert.ok(Buffer.concat(parts).length / entries.length < 15);
});

test("a page that is changed, unwritten, moved or of another run is not sound", async () => {
  const { parts, run } = await packed(Array.from({ length: 200 }, (_, n) => ({ keyHash: n * 2 ** 40, sequence: n })));
  const [page] = pagesIn(parts[0]);
  assert.equal(isSound(run, 0, page), true);
  for (let at = 0; at < PAGE_BYTES; at++)
    assert.equal(
      isSound(
        run,
        0,
        page.map((byte, n) => byte ^ (n === at)),
      ),
      false,
    );
  assert.equal(isSound(run, 0, Buffer.alloc(PAGE_BYTES)), false);
  assert.equal(isSound(run, 1, page), false);
  assert.equal(isSound({ ...run, name: "other" }, 0, page), false);
  assert.equal(isSound({ ...run, entries: 201 }, 0, page), false);
});

test("a merge gives the same order however its sources are cut into batches", async () => {
  const source = fc.tuple(fc.array(fc.nat(8), { maxLength: 40 }), fc.integer({ min: 1, max: 7 }));
  await fc.assert(
    fc.asyncProperty(fc.array(source, { maxLength: 5 }), async (sources) => {
      let sequence = 0;
      const sorted = sources.map(([hashes]) =>
        hashes.map((keyHash) => ({ keyHash, sequence: ++sequence })).sort(byHash),
      );
      function* inBatches(entries, size) {
        yield [];
        for (let start = 0; start < entries.length; start += size) yield entries.slice(start, start + size);
      }
      const merged = await gather(mergeSorted(sorted.map((entries, index) => inBatches(entries, sources[index][1]))));
      assert.deepEqual(merged.flat(), sorted.flat().sort(byHash));
    }),
    { seed: SEED },
  );
});

test("a key's hash is the start of its SHA-256, as stored runs have it", () => {
  assert.equal(hashOfKey("abc"), 0xba7816bf8f01);
});

test.run();

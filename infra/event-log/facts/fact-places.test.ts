import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { FactPlaces, hashOfKey } from "./fact-places.js";

const test = tests();

function allOf(places, keyHash) {
  const found = [];
  for (let at = places.last(keyHash); at !== undefined; at = places.last(keyHash, at)) found.push(at);
  return found;
}

test("a hash leads to every commit that had it, newest first, and to no other", () => {
  // Few shards and few low words, so that shards grow and hashes repeat. A low word of 0 is what unused room holds.
  const keyHash = fc.tuple(fc.nat(2), fc.nat(20)).map(([shard, low]) => shard * 2 ** 32 + low);
  fc.assert(
    fc.property(fc.array(fc.array(keyHash), { maxLength: 100, size: "max" }), keyHash, (commits, wanted) => {
      const places = new FactPlaces();
      for (const [index, hashes] of commits.entries()) for (const one of hashes) places.add(one, index + 1);
      const expected = commits.flatMap((hashes, index) => (hashes.includes(wanted) ? index + 1 : []));
      assert.deepEqual(allOf(places, wanted), expected.reverse());
    }),
    { seed: SEED },
  );
});

test("commits on both sides of 2^32 are found", () => {
  const places = new FactPlaces();
  for (const sequence of [5, 2 ** 32, 2 ** 32 + 9]) places.add(77, sequence);
  assert.deepEqual(allOf(places, 77), [2 ** 32 + 9, 2 ** 32 + 5, 2 ** 32, 9, 5]);
});

test("a key's hash is the start of its SHA-256, as stored segments have it", () => {
  assert.equal(hashOfKey("abc"), 0xba7816bf8f01);
});

test.run();

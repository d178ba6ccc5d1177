import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { DOUBT_MS, Occurrences } from "./occurrences.js";

const test = tests();
const contents = fc.array(fc.constantFrom("a", "b", "c"), { maxLength: 12 });

test("a batch that was cut off gets its names again, and what stood behind it gets new ones", () => {
  const property = fc.property(contents, contents, contents, (old, cutOff, unseen) => {
    const first = new Occurrences([], 0);
    const oldNames = old.map((content) => first.name(content, false));
    first.settle(0, false);
    first.forget(DOUBT_MS);
    const names = cutOff.map((content) => first.name(content, false));

    const second = new Occurrences(first.remembered(), 0);
    assert.deepEqual(
      cutOff.map((content) => second.name(content, true)),
      names,
    );
    const all = [...oldNames, ...names, ...unseen.map((content) => second.name(content, true))];
    assert.equal(new Set(all).size, all.length);
  });
  fc.assert(property, { seed: SEED });
});

test("messages whose acknowledgements the broker lost get no new name, however often that happens", () => {
  const property = fc.property(contents, fc.array(fc.nat(12), { maxLength: 4 }), (sent, crashes) => {
    let occurrences = new Occurrences([], 0);
    const names = sent.map((content) => occurrences.name(content, false));
    for (const reached of [...crashes, sent.length]) {
      occurrences.settle(0, true);
      occurrences.forget(DOUBT_MS - 1);
      occurrences = new Occurrences(occurrences.remembered(), 0);
      const again = sent.slice(0, reached).map((content) => occurrences.name(content, true));
      assert.deepEqual(again, names.slice(0, reached));
    }
  });
  fc.assert(property, { seed: SEED });
});

test("a parameter set back just before a crash keeps its own name, and a first delivery is always new", () => {
  const first = new Occurrences([], 0);
  const earlier = first.name("a", false);
  first.settle(0, false);
  const setBack = first.name("a", false);
  const second = new Occurrences(first.remembered(), 0);
  assert.ok(![earlier, setBack].includes(second.name("a", false)));
  assert.equal(second.name("a", true), setBack);
});

test.run();

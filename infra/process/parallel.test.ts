import * as assert from "node:assert/strict";
import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { workAhead } from "./parallel.js";

const test = tests();

test("work that runs ahead gives what one after another would, up to the first failure, with only so many in hand", async () => {
  const item = fc.record({ turns: fc.nat(4), fails: fc.constantFrom(...Array(12).fill(undefined), "work", "items") });
  await fc.assert(
    fc.asyncProperty(fc.array(item, { maxLength: 12 }), fc.integer({ min: 1, max: 5 }), async (items, atOnce) => {
      let [begun, isClosed] = [0, false];
      async function* source() {
        try {
          for (const [index, { fails }] of items.entries()) {
            if (fails === "items") throw new Error(`failed at ${index}`);
            yield index;
          }
        } finally {
          isClosed = true;
        }
      }
      async function work(index) {
        begun++;
        for (let turn = 0; turn < items[index].turns; turn++) await nextTurn();
        if (items[index].fails) throw new Error(`failed at ${index}`);
        return index;
      }
      const given = [];
      const readable = [...items, { fails: "items" }].findIndex(({ fails }) => fails === "items");
      try {
        for await (const index of workAhead(source(), atOnce, work)) given.push([index, begun]);
      } catch ({ message }) {
        given.push(message);
      }
      const failing = items.findIndex(({ fails }) => fails);
      const expected = items
        .slice(0, failing < 0 ? undefined : failing)
        .map((_, index) => [index, Math.min(index + atOnce, readable)]);
      assert.deepEqual([given, isClosed], [failing < 0 ? expected : [...expected, `failed at ${failing}`], true]);
    }),
    { seed: SEED },
  );
});

test.run();

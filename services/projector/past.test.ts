import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { inLogOrder } from "./past.js";

const test = tests();

test("histories are merged in the order of the log, and each ends at its first event that had not happened", async () => {
  const step = fc.record({ source: fc.nat(2), endsPage: fc.boolean(), isLate: fc.nat(12).map((n) => n === 0) });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 60, size: "max" }), async (steps) => {
      const events = steps.map((one, index) => ({ ...one, sequence: 1 + (index >> 1), offset: index & 1 }));
      async function* pagesOf(source) {
        let page = [];
        for (const event of events.filter((one) => one.source === source)) {
          page.push(event);
          if (!event.endsPage) continue;
          yield page;
          page = [];
        }
        yield page;
      }
      const merged = [];
      for await (const batch of inLogOrder([0, 1, 2].map(pagesOf), ({ isLate }) => !isLate)) merged.push(...batch);
      const counts = ({ source }, index) =>
        !events.slice(0, index + 1).some((one) => one.source === source && one.isLate);
      assert.deepEqual(merged, events.filter(counts));
    }),
    { seed: SEED },
  );
});

test.run();

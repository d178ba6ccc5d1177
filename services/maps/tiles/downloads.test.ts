import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { createDownloader, URGENCY } from "./downloads.js";
import { failureOf } from "./sources/http.js";

const test = tests();

/** Asks for five tiles at once, of a source that turns its first request down and has no tile. */
async function afterRefusal(status, retryAfterMs) {
  const askedAtMs = [];
  const fetch = async () => {
    if (askedAtMs.push(performance.now()) === 1) throw failureOf({ status, retryAfterMs });
  };
  const settings = { atOnce: 1, gapMs: 0, attempts: 2, timeoutMs: 60_000 };
  const { download } = createDownloader({ name: "template", fetch }, settings, new AbortController().signal);
  const outcomeOf = (x) =>
    download({ z: 9, x, y: 0 }, { urgency: URGENCY.job }).then(
      () => "asked",
      ({ message }) => message,
    );
  return { outcomes: [...(await Promise.all([0, 1, 2, 3].map(outcomeOf))), await outcomeOf(4)], askedAtMs };
}

test("a source that answers 429 is asked for no tile until its Retry-After has passed", async () => {
  const { outcomes, askedAtMs } = await afterRefusal(429, 200);
  assert.deepEqual(outcomes, Array(5).fill("asked"));
  assert.ok(askedAtMs[1] - askedAtMs[0] >= 200);
});

test("a wait too long to sit out fails every tile at once after 429, and only its own after 503", async () => {
  const limited = await afterRefusal(429, 600_000);
  assert.equal(limited.askedAtMs.length, 1);
  for (const outcome of limited.outcomes) assert.match(outcome, /answered 429/);
  assert.deepEqual((await afterRefusal(503, 600_000)).outcomes.slice(1), Array(4).fill("asked"));
});

test.run();

import * as assert from "node:assert/strict";
import { tests, until } from "#harness/testing.js";
import { TileServer } from "#harness/tile-server.js";
import { createDownloader, URGENCY } from "./downloads.js";
import { failureOf } from "./sources/http.js";
import { templateSource } from "./sources/template.js";

const test = tests();
const tiles = await TileServer.start(test);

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

test("tiles that hang in every place give way to another, and arrive once the source gives them", async () => {
  const stopping = new AbortController();
  const settings = { atOnce: 4, gapMs: 0, attempts: 2, timeoutMs: 300_000 };
  const { download } = createDownloader(templateSource(tiles.template), settings, stopping.signal);
  const get = (x, y) => download({ z: 9, x, y }, { urgency: URGENCY.job });
  const held = [];
  const columns = [0, 1, 2, 3, 4, 5];
  for (const x of columns) tiles.faults.set(`9/${x}/0`, (_, serve) => held.push(serve));
  const hanging = Promise.allSettled(columns.map((x) => get(x, 0)));
  try {
    const other = get(0, 1).catch(() => {});
    await until("the other tile is asked for", () => tiles.count("9/0/1"));
    assert.ok(await other);
    tiles.faults.clear();
    await Promise.all(held.map((serve) => serve()));
    assert.deepEqual(
      (await hanging).map(({ value }) => value?.bytes.length > 0),
      Array(6).fill(true),
    );
  } finally {
    stopping.abort();
  }
});

test.run();

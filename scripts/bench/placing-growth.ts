import { historyOf } from "#harness/flight-history.js";
import { PlacingRun } from "#harness/placing.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { generateFlight } from "#services/flights/placing/generated-flight.js";
import { createPlacers } from "#services/flights/placing/pool.js";
import { type Benchmark, percentile, timedMs } from "./figures.js";

const [SHORT, LONG] = [300, 3000];
const PHOTOS_PER_STRIP = 20;
/** The warm-up is longer than a strip, so that each timed photo finds its neighbours as an unbroken flight would. */
const [WARM_UP, TIMED] = [24, 36];

/** A generated flight in a process of its own. All but its last photos are history, which is restored from memos. */
async function prepare(photos: number) {
  const flight = generateFlight({ photos, photosPerStrip: PHOTOS_PER_STRIP });
  const past = photos - WARM_UP - TIMED;
  const rendered = new Map<number, Buffer>();
  for (let id = past + 1; id <= photos; id++) rendered.set(id, await flight.photo(id));
  const placers = createPlacers({ workers: 1, logger: await createLogger("warn") });
  const footage = { ...flight, photo: async (id: number) => rendered.get(id) ?? flight.photo(id) };
  const run = new PlacingRun(
    placers,
    footage,
    historyOf(flight, past, () => true),
  );
  return { run, past, restoreMs: 0, timesMs: [] as number[] };
}

export const placingGrowth: Benchmark = async (progress) => {
  progress(`making histories of ${SHORT} and ${LONG} photos`);
  const [short, long] = [await prepare(SHORT), await prepare(LONG)];
  try {
    progress("placing their last photos in turn");
    for (let turn = 1; turn <= WARM_UP + TIMED; turn++) {
      for (const each of [short, long]) {
        const tookMs = await timedMs(() => each.run.photo(each.past + turn));
        if (turn === 1) each.restoreMs = tookMs;
        if (turn > WARM_UP) each.timesMs.push(tookMs);
      }
    }
    const unplaced = [short, long].map(
      ({ run, past }) => WARM_UP + TIMED - run.placedIds.filter((id) => id > past).length,
    );
    progress("finishing the long flight");
    const finishMs = await timedMs(() => long.run.finish());
    const [shortMs, longMs] = [percentile(short.timesMs, 0.5), percentile(long.timesMs, 0.5)];
    const largestMemo = Math.max(...long.run.steps.map(({ memo }) => JSON.stringify(memo).length));
    return [
      { name: `a generated photo at the end of a flight of ${SHORT}, median`, value: shortMs, unit: "ms" },
      { name: `the same in a flight of ${LONG}`, value: longMs, unit: "ms" },
      { name: "the long flight over the short", value: longMs / shortMs, unit: "x", atMost: 1.5 },
      { name: "photos left unplaced", value: Math.max(...unplaced), unit: "", atMost: 0 },
      { name: `first photo after a restart, flight of ${SHORT}`, value: short.restoreMs, unit: "ms" },
      { name: `the same in a flight of ${LONG}`, value: long.restoreMs, unit: "ms" },
      { name: `finishing the flight of ${LONG}`, value: finishMs / 1000, unit: "s" },
      { name: "largest memo", value: largestMemo / 1024, unit: "KiB", atMost: 32 },
    ];
  } finally {
    await Promise.all([short, long].map(({ run }) => run.placers.stop()));
  }
};

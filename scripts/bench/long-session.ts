import type { TestSession } from "#harness/api.js";
import { TestServer } from "#harness/server.js";
import { seededRandom } from "#harness/testing.js";
import { formatTime } from "#infra/input/time.js";
import { type Benchmark, type Figure, percentile, timedMs } from "./figures.js";

const [PAST, AT_ONCE, WARM_UP, TURNS, BATCHES] = [50_000, 500, 300, 1500, 20];
const SHOT_MS = 5000;
const POLICY = { ends_at: formatTime(4 * PAST * SHOT_MS), planned_squares: 4000, planned_holes: 16 * PAST };

/** The next results of one session, at a steady pace, with squares of this many holes. */
function resultsOf({ sessionId }: TestSession, holes: number): (count: number) => object[] {
  const random = seededRandom(1);
  let number = 0;
  return (count) =>
    Array.from({ length: count }, () => ({
      event_type: "ctf.completed",
      session_id: sessionId,
      micrograph_id: `micrograph-${++number}`,
      gridsquare_id: `square-${Math.floor(number / holes)}`,
      foilhole_id: `hole-${number}`,
      acquired_at: formatTime(number * SHOT_MS),
      ctf_max_resolution_estimate: random() < 0.7 ? 3 : 6,
    }));
}

async function compare(server: TestServer, name: string, policy: object, holes: number): Promise<Figure[]> {
  const sources = [await server.session({ policy }), await server.session({ policy })].map((one) =>
    resultsOf(one, holes),
  );
  for (let done = 0; done < PAST; done += AT_ONCE) await server.post("/results", sources[0]?.(AT_ONCE));
  await server.get("/sessions");
  async function measure(warmUp: number, turns: number, count: number): Promise<number[][]> {
    const times: number[][] = [[], []];
    for (let turn = -warmUp; turn < turns; turn++)
      for (const [index, next] of sources.entries()) {
        const messages = next(count);
        const ms = await timedMs(() => server.post("/results", messages));
        if (turn >= 0) times[index]?.push(ms);
      }
    return times;
  }
  const figureOf = (what: string, [old = [], fresh = []]: number[][]): Figure => ({
    ...{ name: `${name}, ${what}: long against new, p50`, unit: "x", atMost: 1.2 },
    value: percentile(old, 0.5) / percentile(fresh, 0.5),
  });
  // In a batch the fsync is shared, so the rules' own work shows.
  return [figureOf("one", await measure(WARM_UP, TURNS, 1)), figureOf("100 at once", await measure(2, BATCHES, 100))];
}

/** A result in a session of 50,000 micrographs against one in a new session, turn about. */
export const longSession: Benchmark = async (progress) => {
  const server = await new TestServer().start();
  const figures: Figure[] = [];
  for (const [name, policy, holes] of [
    ["yield, squares of 200", POLICY, 200],
    ["thresholds, one square", { strategy: "thresholds", min_micrographs: 100 }, Infinity],
  ] as const) {
    progress(name);
    figures.push(...(await compare(server, name, policy, holes)));
  }
  await server.stop();
  return figures;
};

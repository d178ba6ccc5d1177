import { join } from "node:path";
import { ROOT } from "#harness/checkout.js";
import { run } from "#harness/processes.js";
import { TestServer } from "#harness/server.js";
import { seededRandom, temporaryFolder, until } from "#harness/testing.js";
import { pause } from "#infra/process/waiting.js";
import { createTransport } from "#services/client/node-transport.js";
import { type Benchmark, type Figure, percentile, timedMs } from "./figures.js";
import { connectTimedAgent } from "./timed-agent.js";

const AGENTS = 20;
const ROUNDS = 6;
const WARM_UP_ROUNDS = 3;
const EACH_A_ROUND = 15;
/** With 20 senders, 100 instructions a second in all. */
const MEAN_GAP_MS = 200;
/** Longer than the projector gathers, so that Fieldcast's own work does not fall into the baseline's turn. */
const SETTLE_MS = 300;

type Send = (agent: number, body: object) => Promise<number>;
type Load = (send: Send, random: () => number) => Promise<number[]>;

/** A list of holes, 1 to 10 KB as JSON. */
function instructionOf(random: () => number): object {
  const holes = Array.from({ length: 21 + Math.floor(random() * 190) }, (_, n) => ({
    foilhole_id: String(9_000_000 + n),
    priority_score: Math.round(random() * 100) / 100,
  }));
  return {
    instruction_type: "athena.control.reorder_foilholes",
    payload: { gridsquare_id: "8999138", foilhole_order: holes },
  };
}

const LOADS: Readonly<Record<string, Load>> = {
  async "one at a time"(send, random) {
    const times: number[] = [];
    for (let n = 0; n < AGENTS * EACH_A_ROUND; n++) times.push(await send(n % AGENTS, instructionOf(random)));
    return times;
  },
  async "20 senders, 100 a second"(send, random) {
    const senders = Array.from({ length: AGENTS }, async (_, agent) => {
      const times: number[] = [];
      for (let n = 0; n < EACH_A_ROUND; n++) {
        await pause(random() * 2 * MEAN_GAP_MS);
        times.push(await send(agent, instructionOf(random)));
      }
      return times;
    });
    return (await Promise.all(senders)).flat();
  },
};

/** From the POST to the agent's frame, against the POST and answer of the bare handler. The two take turns. */
export const delivery: Benchmark = async (progress) => {
  const server = await new TestServer().start();
  const bare = run(process.execPath, [join(ROOT, "dist/scripts/bench/bare-server.js"), temporaryFolder()]);
  const baseline = createTransport({ url: await until("the baseline is ready", () => bare.output.stdout.trim()) });
  const agents = await Promise.all(
    Array.from({ length: AGENTS }, async () => connectTimedAgent(server, await server.session())),
  );
  const toFieldcast: Send = async (agent, body) => (await agents[agent]?.exchange(body))?.frameMs ?? Number.NaN;
  const toBaseline: Send = (agent, body) => timedMs(() => baseline.request("POST", `/${agent}`, { body }));

  const figures: Figure[] = [];
  for (const [name, load] of Object.entries(LOADS)) {
    progress(name);
    const [own, base]: [number[], number[]] = [[], []];
    for (let round = figures.length === 0 ? -WARM_UP_ROUNDS : 0; round < ROUNDS; round++) {
      for (const [times, send] of [
        [base, toBaseline],
        [own, toFieldcast],
      ] as const) {
        const measured = await load(send, seededRandom(round));
        if (round >= 0) times.push(...measured);
        await pause(SETTLE_MS);
      }
    }
    figures.push(
      { name: `${name}: bare handler, p50`, value: percentile(base, 0.5), unit: "ms" },
      { name: `${name}: bare handler, p99`, value: percentile(base, 0.99), unit: "ms" },
      { name: `${name}: POST to frame, p50`, value: percentile(own, 0.5), unit: "ms" },
      { name: `${name}: POST to frame, p99`, value: percentile(own, 0.99), unit: "ms", atMost: 50 },
      {
        name: `${name}: p50 against the bare handler's`,
        value: percentile(own, 0.5) / percentile(base, 0.5),
        unit: "x",
        atMost: 1.7,
      },
    );
  }
  for (const client of [baseline, ...agents]) client.close();
  await Promise.all([server.stop(), bare.end()]);
  return figures;
};

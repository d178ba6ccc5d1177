import { randomBytes } from "node:crypto";
import { until } from "#harness/testing.js";
import { pause } from "#infra/process/waiting.js";
import { chanceOf } from "./chance.js";
import type { Cluster } from "./cluster.js";
import type { Fault } from "./faults.js";
import { FAULTS, type FaultName } from "./faults.js";
import { GIVE_UP_MS, judge, type Verdict, waitForWork } from "./judge.js";
import { startWorkload, type Worker } from "./workload.js";

const READ_MS = 3000;

export interface RunOptions {
  seed: number;
  /** They strike one after another, in an order that the seed gives. */
  faults: readonly (FaultName | Fault)[];
  /** For the agents. */
  env?: NodeJS.ProcessEnv;
  tell?(outage: Outage): void;
}

export interface Outage {
  what: string;
  /** The longest that any agent went without running an instruction, while what was struck stayed away. */
  struckMs: number;
  /** The same from then until all had healed. A NATS node that was cut off calls an election when it comes back. */
  healingMs: number;
}

export interface Report extends Verdict {
  seed: number;
  outages: Outage[];
}

/** The seed decides the faults, their victims and the work. The timing of real processes it cannot repeat. */
export async function runFaults(cluster: Cluster, { seed, faults, env, tell }: RunOptions): Promise<Report> {
  const { random, pick, shuffled } = chanceOf(seed);
  const order = shuffled(faults);
  await cluster.reachable();
  let leader = await cluster.leader();
  const workload = await startWorkload(cluster.api, `run-${randomBytes(3).toString("hex")}`, seed, env);
  const { agents } = workload;
  const pauses = watchPauses(agents);
  const [outages, stalls]: [Outage[], string[]] = [[], []];
  const workGoesOn = (when: string): Promise<unknown> =>
    waitForWork(agents).catch(() => stalls.push(`delivery stood still for ${GIVE_UP_MS / 1000} s ${when}`));
  try {
    await workGoesOn("at the start");
    for (const fault of order) {
      const name = typeof fault === "string" ? fault : "";
      if (stalls.length > 0) break;
      await pause(random() * 500);
      pauses.takeLongestMs();
      const { what, heal } = await (typeof fault === "string" ? FAULTS[fault] : fault)({
        cluster,
        leader,
        agents,
        pick,
      });
      await workGoesOn(`after "${what}"`);
      const struckMs = pauses.takeLongestMs();
      const canRead = (): Promise<unknown> =>
        cluster.api.call("GET", "/sessions?limit=1", { signal: AbortSignal.timeout(READ_MS) }).catch(() => {});
      if (name !== "lose-postgres")
        await until("a read is answered", canRead, GIVE_UP_MS).catch(() => stalls.push(`reads stopped at "${what}"`));
      await heal();
      leader = await cluster.leader();
      await workGoesOn(`after "${what}" had healed`);
      const outage = {
        what: name.endsWith("leader") ? `${what}, the leader` : what,
        struckMs,
        healingMs: pauses.takeLongestMs(),
      };
      outages.push(outage);
      tell?.(outage);
    }
    const { violations, counts } = await judge(cluster.api, cluster.members(), workload);
    return { seed, outages, counts, violations: [...stalls, ...violations] };
  } finally {
    pauses.stop();
    await workload.stop();
  }
}

function watchPauses(agents: Worker[]): { takeLongestMs(): number; stop(): void } {
  const last = agents.map(() => ({ length: 0, atMs: performance.now() }));
  let longestMs = 0;
  const timer = setInterval(() => {
    for (const [index, seen] of last.entries()) {
      const [nowMs, length = 0] = [performance.now(), agents[index]?.record().length];
      longestMs = Math.max(longestMs, nowMs - seen.atMs);
      if (length > seen.length) Object.assign(seen, { length, atMs: nowMs });
    }
  }, 50);
  return {
    takeLongestMs() {
      const taken = longestMs;
      longestMs = 0;
      return taken;
    },
    stop: () => clearInterval(timer),
  };
}

import { randomBytes } from "node:crypto";
import { seededRandom, until } from "#harness/testing.js";
import { pause } from "#infra/process/waiting.js";
import { type Logged, violationsIn } from "./checker.js";
import type { Cluster } from "./cluster.js";
import { FAULTS, type FaultName } from "./faults.js";
import { startWorkload, type Worker, type Workload } from "./workload.js";

const GIVE_UP_MS = 60_000;
const READ_MS = 3000;
/** New instructions that each agent must run, with the fault and again after it. */
const PROOF_OF_WORK = 5;

export interface RunOptions {
  seed: number;
  /** They strike one after another, in an order that the seed gives. */
  faults: readonly FaultName[];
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

export interface Report {
  seed: number;
  violations: string[];
  outages: Outage[];
  counts: Record<"commands" | "instructions" | "interrupted" | "frames", number>;
}

/** The seed decides the faults, their victims and the work. The timing of real processes it cannot repeat. */
export async function runFaults(cluster: Cluster, { seed, faults, env, tell }: RunOptions): Promise<Report> {
  const random = seededRandom(seed);
  const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(random() * items.length)] as Item;
  const order = faults.map((name) => ({ name, place: random() })).sort((a, b) => a.place - b.place);
  await cluster.reachable();
  let leader = await cluster.leader();
  const workload = await startWorkload(cluster.api, `run-${randomBytes(3).toString("hex")}`, seed, env);
  const { agents } = workload;
  const pauses = watchPauses(agents);
  const [outages, stalls]: [Outage[], string[]] = [[], []];
  const workGoesOn = async (when: string): Promise<void> => {
    const due = agents.map(({ sent }) => sent + PROOF_OF_WORK);
    const hasGoneOn = (agent: Worker, index: number): boolean => lastEnded(agent) >= (due[index] ?? 0);
    await until("work goes on", () => agents.every(hasGoneOn), GIVE_UP_MS).catch(() =>
      stalls.push(`delivery stood still for ${GIVE_UP_MS / 1000} s ${when}`),
    );
  };
  try {
    await workGoesOn("at the start");
    for (const { name } of order) {
      if (stalls.length > 0) break;
      await pause(random() * 500);
      pauses.takeLongestMs();
      const { what, heal } = await FAULTS[name]({ cluster, leader, agents, pick });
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
    const { violations, counts } = await judge(cluster, workload);
    return { seed, outages, counts, violations: [...stalls, ...violations] };
  } finally {
    pauses.stop();
    await workload.stop();
  }
}

function lastEnded(agent: Worker): number {
  return Number(
    [
      ...agent
        .record()
        .slice(-100)
        .matchAll(/end (\d+)\n/g),
    ].at(-1)?.[1] ?? 0,
  );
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

async function judge(cluster: Cluster, workload: Workload): Promise<Pick<Report, "violations" | "counts">> {
  const { acknowledged, observers, surprises } = workload;
  await workload.finish();
  const agents = await Promise.all(workload.agents.map(workload.historyOf));
  type Item = Logged & { correlation_id: string };
  const items = await until("the log is read", () =>
    cluster.api.all<Item>("/events?limit=1000").catch(() => undefined),
  );
  const log = items.map((item) => ({ ...item, mark: `${item.type} ${item.correlation_id}` }));
  const dueTo = ({ isFor }: (typeof observers)[number]): number => log.filter(isFor).length;
  const haveAll = (): boolean => observers.every((observer) => observer.seen.length >= dueTo(observer));
  await until("the observers have caught up", haveAll, 15_000).catch(() => {});
  // What came after the log was read cannot be judged.
  const judged = observers.map((observer) => ({ ...observer, seen: observer.seen.slice(0, dueTo(observer)) }));
  const complaints = [...cluster.members(), ...workload.agents].flatMap(({ name, logged }) =>
    logged()
      .split("\n")
      .filter((line) => /A request failed|Skipped an event|^\w*Error\b/.test(line))
      .map((line) => `${name} logged ${line.slice(0, 600)}`),
  );
  const instructions = agents.flatMap((agent) => agent.instructions);
  return {
    violations: [...violationsIn({ log, acknowledged, agents, observers: judged }), ...surprises, ...complaints],
    counts: {
      commands: acknowledged.length,
      instructions: instructions.length,
      interrupted: instructions.filter(({ status }) => status === "failed").length,
      frames: judged.reduce((sum, { seen }) => sum + seen.length, 0),
    },
  };
}

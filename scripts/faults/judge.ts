// Gathers what a workload's clients saw, for the checker.
import type { Api } from "#harness/api.js";
import { until } from "#harness/testing.js";
import { type Logged, violationsIn } from "./checker.js";
import type { Member } from "./member.js";
import type { Worker, Workload } from "./workload.js";

export const GIVE_UP_MS = 60_000;
/** New instructions that each agent must run, with the fault and again after it. */
const PROOF_OF_WORK = 5;

export type Logging = Pick<Member, "name" | "logged">;

export interface Verdict {
  violations: string[];
  counts: Record<"commands" | "instructions" | "interrupted" | "frames", number>;
}

export async function waitForWork(agents: Worker[]): Promise<void> {
  const due = agents.map(({ sent }) => sent + PROOF_OF_WORK);
  const hasGoneOn = (agent: Worker, index: number): boolean => lastEnded(agent) >= (due[index] ?? 0);
  await until("each agent has run more instructions", () => agents.every(hasGoneOn), GIVE_UP_MS);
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

/** The lines that no fault excuses. */
export function complaintsOf(members: Logging[]): string[] {
  return members.flatMap(({ name, logged }) =>
    logged()
      .split("\n")
      .filter((line) => /A request failed|Skipped an event|^\w*Error\b/.test(line))
      .map((line) => `${name} logged ${line.slice(0, 600)}`),
  );
}

/** Ends the work, and holds what the clients saw against the log. */
export async function judge(api: Api, members: Logging[], workload: Workload): Promise<Verdict> {
  const { acknowledged, observers, surprises } = workload;
  await workload.finish();
  for (const observer of observers) observer.hurry();
  const agents = await Promise.all(workload.agents.map(workload.historyOf));
  type Item = Logged & { correlation_id: string };
  const items = await until("the log is read", () => api.all<Item>("/events?limit=1000").catch(() => undefined));
  const log = items.map((item) => ({ ...item, mark: `${item.type} ${item.correlation_id}` }));
  const dueTo = ({ isFor }: (typeof observers)[number]): number => log.filter(isFor).length;
  const haveAll = (): boolean => observers.every((observer) => observer.seen.length >= dueTo(observer));
  await until("the observers have caught up", haveAll, 15_000).catch(() => {});
  // What came after the log was read cannot be judged.
  const judged = observers.map((observer) => ({ ...observer, seen: observer.seen.slice(0, dueTo(observer)) }));
  const complaints = complaintsOf([...members, ...workload.agents]);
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

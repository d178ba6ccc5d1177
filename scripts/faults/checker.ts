// Judges a run by what its clients and handlers saw, against the log as it stands at the end. It has no I/O.

export interface Logged {
  cursor: string;
  stream: string;
  type: string;
  /** The mark of the command that made it, if it was one of the run's. */
  mark?: string;
}

export interface Instruction {
  payload: { number: number };
  sequence_number: number;
  status: string;
  error_message?: string | null;
}

export interface AgentHistory {
  name: string;
  /** The handler's own lines: `start N` and `end N`. */
  record: string;
  /** How many the server acknowledged. */
  sent: number;
  /** As the read models list them. */
  instructions: Instruction[];
  kills: number;
}

export interface ObserverHistory {
  name: string;
  /** The id of each frame, over all of its connections, and `reset` where it got one. */
  seen: string[];
  isFor(event: Logged): boolean;
}

export interface Acknowledged {
  mark: string;
  /** 1 if the server can tell a repeat. Otherwise as often as it was sent. */
  mostTimes: number;
}

export interface History {
  log: Logged[];
  acknowledged: Acknowledged[];
  agents: AgentHistory[];
  observers: ObserverHistory[];
}

/** Empty if the history is sound. */
export function violationsIn({ log, acknowledged, agents, observers }: History): string[] {
  return [
    ...violationsOfCommands(acknowledged, log),
    ...agents.flatMap((agent) => violationsOfAgent(agent).map((text) => `${agent.name}: ${text}`)),
    ...observers.flatMap((observer) => violationsOfObserver(observer, log)),
  ];
}

function violationsOfCommands(acknowledged: Acknowledged[], log: Logged[]): string[] {
  const counts = new Map<string | undefined, number>();
  for (const { mark } of log) counts.set(mark, (counts.get(mark) ?? 0) + 1);
  return acknowledged.flatMap(({ mark, mostTimes }) => {
    const count = counts.get(mark) ?? 0;
    if (count === 0) return `${mark} was acknowledged, and is not in the log`;
    return count > mostTimes ? `${mark} is in the log ${count} times` : [];
  });
}

export function violationsOfAgent({ record, sent, instructions, kills }: Omit<AgentHistory, "name">): string[] {
  const found =
    instructions.length === sent ? [] : [`${sent} instructions were sent, and ${instructions.length} are listed`];
  let rest = record;
  for (const [index, { payload, sequence_number, status, error_message }] of instructions.entries()) {
    const { number } = payload;
    if (number !== index + 1 || sequence_number !== number) found.push(`instruction ${number} stands at ${index + 1}`);
    const [seen = "", , end] = new RegExp(`^(start ${number}\n(end ${number}\n)?)?`).exec(rest) ?? [];
    rest = rest.slice(seen.length);
    const isSound = status === "processed" ? end : status === "failed" && error_message === "interrupted";
    if (!isSound)
      return [
        ...found,
        `instruction ${number} is ${status} (${error_message}), and the record has ${JSON.stringify(seen + rest.slice(0, 30))}`,
      ];
  }
  if (rest) found.push(`the record goes on with ${JSON.stringify(rest.slice(0, 30))}`);
  if (instructions.filter(({ status }) => status !== "processed").length > kills)
    found.push("more instructions were interrupted than the agent was killed");
  return found;
}

/** All that can be asked of a handler's record once the log has lost commits. */
export function repeatsIn(record: string): string[] {
  const started = [...record.matchAll(/^start (\d+)$/gm)].map(([, number]) => number);
  return started
    .filter((number, at) => started.indexOf(number) < at)
    .map((number) => `instruction ${number} ran again`);
}

function violationsOfObserver({ name, seen, isFor }: ObserverHistory, log: Logged[]): string[] {
  const due = log.filter(isFor).map(({ cursor }) => cursor);
  for (let index = 0; index < Math.max(due.length, seen.length); index++) {
    if (seen[index] === due[index]) continue;
    const after = index > 0 ? `, after ${due[index - 1]}` : "";
    return [
      `${name}: frame ${index + 1} is ${seen[index] ?? "missing"}, where the log has ${due[index] ?? "none"}${after}`,
    ];
  }
  return [];
}

import { randomUUID } from "node:crypto";
import { Refusal } from "#domain/decision.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import { type Backoff, retry } from "#infra/process/retry.js";
import type { MicroscopeServices } from "../services.js";
import type { Delivery } from "./link.js";
import type { Content } from "./reading.js";

const BACKOFF: Backoff = { firstMs: 500, maxMs: 500 };
/** The lane of results whose session is not known. No session has an empty id. */
const UNROUTED = "";

/** A delivery on its way. One that has no `outcome` once its lane was applied has to wait. */
export interface Item {
  delivery: Delivery;
  content: Content;
  outcome?: "taken" | "ignored" | { reason: string };
}

/** A lane is one session's messages, in order. */
export interface Lanes {
  /** Gives an outcome to the items that belong in no lane. */
  sort(items: Item[]): Promise<Map<string, Item[]>>;
  /** Gives the items their outcomes, up to the first for which the session has no room. */
  apply(lane: string, items: Item[]): Promise<void>;
}

/** Waits out a log that is unreachable. */
export function retryOutages<Result>(signal: AbortSignal, work: () => Promise<Result>): Promise<Result> {
  return retry(work, { backoff: BACKOFF, signal, shouldRetry: isOutage });
}

function isOutage(error: unknown): boolean {
  return error instanceof Refusal && error.kind === "unavailable";
}

export function createLanes(
  { results, instructions, sessions, logger }: MicroscopeServices,
  signal: AbortSignal,
): Lanes {
  const origin = (): Origin => ({ actor: "bridge:rabbitmq", requestId: randomUUID() });
  const resultsOf = (items: Item[]) =>
    items.flatMap(({ content }) => (content.kind === "result" ? content.incoming : []));

  /** The items are of one kind, and share commits. Storing them again changes nothing. */
  async function store(items: Item[]): Promise<void> {
    const messages = resultsOf(items);
    if (messages.length > 0) return void (await results.take(messages, origin()));
    await Promise.all(
      items.map(({ content }) => content.kind === "instruction" && instructions.adopt(content.instruction, origin())),
    );
  }

  /** False if the lane has to wait. */
  async function attempt(items: Item[]): Promise<boolean> {
    try {
      await retryOutages(signal, () => store(items));
      for (const item of items) item.outcome = "taken";
      return true;
    } catch (error) {
      if (isOutage(error)) throw error;
      const [only] = items;
      if (!only || items.length > 1) {
        // Halving finds the one that was refused.
        const half = Math.ceil(items.length / 2);
        return (await attempt(items.slice(0, half))) && attempt(items.slice(half));
      }
      if (!(error instanceof Refusal)) logger.error({ err: error }, "A message from RabbitMQ could not be stored");
      else if (error.kind !== "busy") only.outcome = { reason: error.message };
      return only.outcome !== undefined;
    }
  }

  /** A message adds one instruction at most. So this many can go together, and none overtakes one that is refused. */
  async function roomIn(lane: string, wanted: number): Promise<number> {
    if (lane === UNROUTED || wanted === 1) return wanted;
    const session = await retryOutages(signal, () => sessions.find(lane, FRESH));
    return session ? Math.max(1, session.policy.max_open_instructions - session.open.size) : wanted;
  }

  return {
    async sort(items) {
      const routes = (await retryOutages(signal, () => results.route(resultsOf(items)))).values();
      const lanes = new Map<string, Item[]>();
      const laneOfInstruction = new Map<string, string>();
      for (const item of items) {
        const { content } = item;
        if (content.kind === "bad" || content.kind === "ignored") {
          item.outcome = content.kind === "bad" ? { reason: content.reason } : "ignored";
          continue;
        }
        const lane =
          content.kind === "result" ? (routes.next().value?.sessionId ?? UNROUTED) : content.instruction.sessionId;
        if (content.kind === "instruction") {
          // Lanes run side by side, so neither would see that the other has the id.
          const { instructionId } = content.instruction;
          const first = laneOfInstruction.get(instructionId) ?? lane;
          laneOfInstruction.set(instructionId, first);
          if (first !== lane) {
            item.outcome = { reason: `Instruction ${instructionId} was already sent for session ${first}.` };
            continue;
          }
        }
        if (!lanes.get(lane)?.push(item)) lanes.set(lane, [item]);
      }
      return lanes;
    },

    async apply(lane, items) {
      for (let rest = items; rest.length > 0; ) {
        const other = rest.findIndex(({ content }) => content.kind !== rest[0]?.content.kind);
        const alike = other < 0 ? rest.length : other;
        const count = Math.min(alike, await roomIn(lane, alike));
        if (!(await attempt(rest.slice(0, count)))) return;
        rest = rest.slice(count);
      }
    },
  };
}

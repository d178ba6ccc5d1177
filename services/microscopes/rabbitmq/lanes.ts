import { randomUUID } from "node:crypto";
import { Refusal } from "#domain/decision.js";
import { addUnder } from "#domain/lists.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { type Backoff, retry } from "#infra/process/retry.js";
import type { Incoming } from "../readers/messages.js";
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
  /** Gives the items their outcomes, up to the first that the session cannot take now. */
  apply(lane: string, items: Item[]): Promise<void>;
}

/** Waits out a log that is unreachable. */
export function retryOutages<Result>(signal: AbortSignal, work: () => Promise<Result>): Promise<Result> {
  return retry(work, { backoff: BACKOFF, signal, shouldRetry: isOutage });
}

function isOutage(error: unknown): boolean {
  return error instanceof Refusal && error.kind === "unavailable";
}

/** Refuses while no command at all could be decided. */
export async function requireLog({ log, index }: EventStore): Promise<void> {
  log.guard.throwIfHalted();
  await index.lookUp([], await log.head());
}

export function createLanes(services: MicroscopeServices, signal: AbortSignal): Lanes {
  const { results, instructions, sessions, logger } = services;
  const origin = (): Origin => ({ actor: "bridge:rabbitmq", requestId: randomUUID() });
  const resultsOf = (items: Item[]) =>
    items.flatMap(({ content }) => (content.kind === "result" ? content.incoming : []));

  /**
   * Waits out an outage of the log. Undefined if the work is unavailable though the log answers, as with a session that
   * cannot be read or a full disk. That may last, so its messages must neither stay in hand nor hold up the others.
   */
  function ifAvailable<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    const afterOutage = (next: () => Promise<Result | undefined>) => (error: unknown) =>
      isOutage(error) ? requireLog(services.store).then(next) : Promise.reject(error);
    // Twice, since the first failure may have been the end of an outage.
    return retryOutages(signal, () =>
      work().catch(afterOutage(() => work().catch(afterOutage(async () => undefined)))),
    );
  }

  /** A message that cannot be routed now goes by the session that it names. */
  async function sessionsOf(messages: Incoming[]): Promise<(string | undefined)[]> {
    const routes = await ifAvailable(() => results.route(messages));
    if (routes) return routes.map((routed) => routed?.sessionId);
    if (messages.length <= 1) return messages.map(({ sessionId }) => sessionId);
    const half = messages.length >> 1;
    return [...(await sessionsOf(messages.slice(0, half))), ...(await sessionsOf(messages.slice(half)))];
  }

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
      if (!(await ifAvailable(() => store(items).then(() => true)))) return false;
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
    const session = await ifAvailable(() => sessions.find(lane, FRESH));
    return session ? Math.max(1, session.policy.max_open_instructions - session.open.size) : wanted;
  }

  return {
    async sort(items) {
      const routes = (await sessionsOf(resultsOf(items))).values();
      const lanes = new Map<string, Item[]>();
      const laneOfInstruction = new Map<string, string>();
      for (const item of items) {
        const { content } = item;
        if (content.kind === "bad" || content.kind === "ignored") {
          item.outcome = content.kind === "bad" ? { reason: content.reason } : "ignored";
          continue;
        }
        const lane = content.kind === "result" ? (routes.next().value ?? UNROUTED) : content.instruction.sessionId;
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
        addUnder(lanes, lane, item);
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

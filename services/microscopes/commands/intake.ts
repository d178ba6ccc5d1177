import { mayActAs, type Principal } from "#domain/access/roles.js";
import { accept, Refusal } from "#domain/decision.js";
import {
  type Acquisition,
  type AcquisitionEvent,
  acquisitionAggregate,
  isDeleted,
  type Joining,
  mayTouch,
} from "#domain/microscopes/intake/acquisition.js";
import {
  acquisitionOf,
  type Item,
  type ItemChange,
  type ItemName,
  itemAt,
  keyOf,
} from "#domain/microscopes/intake/items.js";
import { noSuchItem, parentOf, type Revised, revise } from "#domain/microscopes/intake/revise.js";
import { isOpen } from "#domain/microscopes/state.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { pause } from "#infra/process/waiting.js";
import { inBatches } from "./batches.js";
import { firstAnswer, LAST_PART, receiptFor } from "./intake-receipts.js";
import { firstRevisions, latestRevisions } from "./item-lookup.js";
import { holdForNextSession, joinSession } from "./joining.js";
import type { Sessions } from "./sessions.js";

/** Small enough that storing one holds up no instruction for long. */
const EVENT_BYTES = 64 * 1024;
const MAX_TRIES = 100;
/** A full batch, and as many tiles again inside its atlases. */
const MAX_CHANGES = 2 * MAX_BATCH_ITEMS;

export interface Caller {
  principal: Principal;
  origin: Origin;
  /** The agent that a key which is not that one agent's posts for. */
  agentId?: string;
}

export interface Intake {
  /** The item as it stands now. Refuses one that is unknown, deleted, or not the caller's to see. */
  get(name: ItemName, principal: Principal): Promise<Item>;
  /** Creates or updates items of one acquisition, parents first. A repeat stores nothing. */
  record(acquisitionUuid: string, changes: ItemChange[], caller: Caller): Promise<Revised>;
  delete(name: ItemName, caller: Caller): Promise<void>;
}

/** Another request revised one of the same items first. */
class Overtaken extends Error {}

export function createIntake(store: EventStore, sessions: Sessions): Intake {
  const { entities, log } = store;

  function admit(acquisitionUuid: string, acquisition: Acquisition, principal: Principal): void {
    if (!mayTouch(acquisition, principal))
      throw new Refusal("forbidden", `Acquisition ${acquisitionUuid} is another agent's.`);
  }

  async function get(name: ItemName, principal: Principal): Promise<Item> {
    const head = await log.head();
    const first = await firstRevisions(store, [name], head);
    const item = (await latestRevisions(store, [...first.values()], head)).get(keyOf(name));
    if (!item) throw noSuchItem(name);
    await log.reached(head);
    const acquisition = await entities.read(acquisitionAggregate, acquisitionOf(item));
    admit(acquisitionOf(item), acquisition, principal);
    if (isDeleted(acquisition, item)) throw noSuchItem(name);
    return item;
  }

  async function recordOnce(
    acquisitionUuid: string,
    changes: ItemChange[],
    { principal, origin, agentId }: Caller,
  ): Promise<Revised> {
    const before = await entities.read(acquisitionAggregate, acquisitionUuid, FRESH);
    admit(acquisitionUuid, before, principal);
    let seen = before.changes;
    const head = await log.head();
    const repeated = await firstAnswer(store, changes, origin, head);
    if (repeated) return repeated;
    const stored = await firstRevisions(
      store,
      [...changes, ...changes.flatMap((change) => parentOf(change) ?? [])],
      head,
    );
    const latest = await latestRevisions(
      store,
      changes.flatMap((change) => stored.get(keyOf(change)) ?? []),
      head,
    );
    const revised = revise(acquisitionUuid, before, changes, new Map([...stored, ...latest]));

    const batches = inBatches(revised.recorded, EVENT_BYTES);
    for (const [part, items] of batches.entries()) {
      const isLast = part === batches.length - 1;
      const revisions = items.map((item) => itemAt(item, item.revision));
      // Named by what it stores, so that the repeat of a request that was cut short is not taken for done.
      await entities.execute(
        acquisitionAggregate,
        acquisitionUuid,
        { ...origin, part: isLast ? LAST_PART : `${part} ${revisions[0]}` },
        {
          // If no one else has recorded anything since the lookup, there is no need to look again.
          needs: (acquisition) => (acquisition.changes === seen ? [] : revisions),
          decide(acquisition, { recall }) {
            admit(acquisitionUuid, acquisition, principal);
            if (revisions.some(recall)) throw new Overtaken();
            const claim: AcquisitionEvent[] =
              acquisition.owner === undefined ? [{ type: "AcquisitionClaimed", owner: principal.actor, agentId }] : [];
            return accept(...claim, { type: "ItemsRecorded", items });
          },
          answer: () => (isLast ? receiptFor(revised) : undefined),
        },
      );
      seen += 1;
    }
    return revised;
  }

  /** An acquisition that its agent goes on with joins that agent's active session, unless it has an open one. */
  async function keepJoined(acquisitionUuid: string, { principal, origin, agentId: named }: Caller): Promise<void> {
    const { joined, owner, agentId = named } = await entities.read(acquisitionAggregate, acquisitionUuid);
    const session = joined && (await sessions.find(joined.sessionId));
    if (session && isOpen(session) && session.agentId === joined.agentId) return;
    // A pipeline or a person who annotates an old acquisition must not let its results steer the next grid.
    if (joined && named === undefined && principal.role !== "agent" && principal.actor !== owner) return;
    const candidates = agentId !== undefined && mayActAs(principal, agentId) ? [agentId] : principal.agentIds;
    const activeSessions = async (): Promise<Joining[]> => {
      const sessionIds = await Promise.all(candidates.map(sessions.activeSessionOf));
      return candidates.flatMap((agentId, index) =>
        sessionIds[index] ? [{ agentId, sessionId: sessionIds[index] }] : [],
      );
    };
    let active = await activeSessions();
    if (active.length === 0 && !joined && agentId !== undefined) {
      await holdForNextSession(entities, { acquisitionUuid, agentId }, origin);
      active = await activeSessions();
    }
    const [only, another] = active;
    if (only && !another) await joinSession(entities, { acquisitionUuid, ...only }, origin);
  }

  return {
    get,
    async record(acquisitionUuid, changes, given) {
      if (changes.length > MAX_CHANGES)
        throw new Refusal(
          "too_large",
          `The request holds ${changes.length} items, tiles included; the most is ${MAX_CHANGES}.`,
        );
      const { agentIds } = given.principal;
      const caller = { ...given, agentId: given.agentId ?? (agentIds.length === 1 ? agentIds[0] : undefined) };
      if (caller.agentId !== undefined && !mayActAs(caller.principal, caller.agentId))
        throw new Refusal("forbidden", `This key is not for agent ${caller.agentId}.`);
      for (let tries = 1; tries <= MAX_TRIES; tries++) {
        try {
          const revised = await recordOnce(acquisitionUuid, changes, caller);
          await keepJoined(acquisitionUuid, caller);
          return revised;
        } catch (error) {
          if (!(error instanceof Overtaken)) throw error;
          await pause(Math.random() * tries);
        }
      }
      throw new Refusal(
        "unavailable",
        `Other requests keep changing the same items of acquisition ${acquisitionUuid}.`,
      );
    },

    async delete(name, { principal, origin }) {
      const item = await get(name, principal);
      await entities.execute(acquisitionAggregate, acquisitionOf(item), origin, {
        decide: (acquisition) =>
          isDeleted(acquisition, item) ? accept() : accept({ type: "ItemDeleted", kind: item.kind, uuid: item.uuid }),
        answer() {},
      });
    },
  };
}

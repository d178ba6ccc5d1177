import type { Principal } from "#domain/access/roles.js";
import type { Scope } from "#domain/access/scope.js";
import { Refusal, throwIfRefused } from "#domain/decision.js";
import { acquisitionAggregate, isDeleted } from "#domain/microscopes/intake/acquisition.js";
import {
  acquisitionOf,
  type Item,
  type ItemChange,
  type ItemName,
  itemAt,
  keyOf,
} from "#domain/microscopes/intake/items.js";
import {
  agentPostedFor,
  checkAccess,
  checkItemCount,
  deleteItem,
  deleteOrphans,
  type Poster,
  planJoin,
  RevisionConflict,
  recordItems,
} from "#domain/microscopes/intake/posting.js";
import { noSuchItem, parentOf, type Revised, revise, takenItem } from "#domain/microscopes/intake/revise.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { parseCursor } from "#infra/event-log/log/cursor.js";
import { MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { pause } from "#infra/process/waiting.js";
import { inBatches } from "./batches.js";
import { firstAnswer, LAST_PART, receiptFor } from "./intake-receipts.js";
import { createItemClaims } from "./item-claims.js";
import { firstRevisions, latestRevisions } from "./item-lookup.js";
import { holdForNextSession, joinSession } from "./joining.js";
import type { Sessions } from "./sessions.js";

/** Keeps each event small, so that storing one does not delay an instruction. */
const EVENT_BYTES = 64 * 1024;
const MAX_TRIES = 100;
/** A full batch of items, plus as many tiles nested in its atlases. */
const MAX_CHANGES = 2 * MAX_BATCH_ITEMS;

export type Caller = Poster & { origin: Origin };

export interface Intake {
  /** The item as it stands now. Refuses one that is unknown, deleted, or not the caller's to see. */
  get(name: ItemName, principal: Principal): Promise<Item>;
  /** Creates or updates items of one acquisition, parents first. A repeat stores nothing. */
  record(acquisitionUuid: string, changes: ItemChange[], caller: Caller): Promise<Revised>;
  delete(name: ItemName, caller: Caller): Promise<void>;
}

/** `covers` says whether a limited key may see an acquisition. */
export function createIntake(
  store: EventStore,
  sessions: Sessions,
  covers: (scope: Scope, acquisitionUuid: string) => Promise<boolean>,
): Intake {
  const { entities, log } = store;
  const withItemsClaimed = createItemClaims();

  async function get(name: ItemName, principal: Principal): Promise<Item> {
    const head = await log.head();
    const first = await firstRevisions(store, [name], head);
    const item = (await latestRevisions(store, [...first.values()], head)).get(keyOf(name));
    if (!item || (principal.scope && !(await covers(principal.scope, acquisitionOf(item))))) throw noSuchItem(name);
    await log.reached(head);
    const acquisition = await entities.read(acquisitionAggregate, acquisitionOf(item));
    throwIfRefused(checkAccess(acquisition, acquisitionOf(item), principal));
    if (isDeleted(acquisition, item)) throw noSuchItem(name);
    return item;
  }

  async function recordOnce(
    acquisitionUuid: string,
    changes: ItemChange[],
    { principal, origin, agentId }: Caller,
  ): Promise<Revised> {
    const before = await entities.read(acquisitionAggregate, acquisitionUuid, FRESH);
    throwIfRefused(checkAccess(before, acquisitionUuid, principal));
    let seen = before.changes;
    const head = await log.head();
    const repeated = await firstAnswer(store, changes, origin, head);
    const foreign = repeated?.items.find((item) => acquisitionOf(item) !== acquisitionUuid);
    if (foreign) throw takenItem(foreign);
    if (repeated) return repeated;
    const parents = changes.flatMap((change) => parentOf(change) ?? []);
    const stored = await firstRevisions(store, [...changes, ...parents], head);
    const existing = changes.flatMap((change) => stored.get(keyOf(change)) ?? []);
    const latest = await latestRevisions(store, existing, head);
    const revised = revise(acquisitionUuid, before, changes, new Map([...stored, ...latest]));

    // A new item is revised only once its uuid is known to be this acquisition's.
    const mustWait = (item: Item): boolean => item.revision > 1 && !stored.has(keyOf(item));
    const batches = [revised.recorded.filter((item) => !mustWait(item)), revised.recorded.filter(mustWait)].flatMap(
      (items) => inBatches(items, EVENT_BYTES),
    );
    for (const [part, items] of batches.entries()) {
      const isLast = part === batches.length - 1;
      const revisions = items.map((item) => itemAt(item, item.revision));
      let sequence = head;
      const onStored = (cursor: string): void => {
        sequence = parseCursor(cursor)?.sequence ?? head;
        origin.onStored?.(cursor);
      };
      // A part is named after its first item, so that the retry of an interrupted request is not mistaken for a repeat.
      await entities.execute(
        acquisitionAggregate,
        acquisitionUuid,
        { ...origin, onStored, part: isLast ? LAST_PART : `${part} ${revisions[0]}` },
        {
          // If no one else has recorded anything since the lookup, there is no need to look again.
          needs: (acquisition) => (acquisition.changes === seen ? [] : revisions),
          decide: (acquisition, { recall }) =>
            recordItems(acquisition, { acquisitionUuid, items, principal, agentId }, revisions.some(recall)),
          answer: () => (isLast ? receiptFor(revised) : undefined),
        },
      );
      seen += 1;
      if (sequence > head + 1) await refuseIfLost(acquisitionUuid, items, sequence, origin);
    }
    return revised;
  }

  /** Another gateway may have stored one of the new uuids, for another acquisition, just before the commit `sequence`. */
  async function refuseIfLost(acquisitionUuid: string, items: Item[], sequence: number, origin: Origin): Promise<void> {
    const created = items.filter(({ revision }) => revision === 1);
    const lost = await firstRevisions(store, created, sequence - 1);
    const [first] = lost.values();
    if (!first) return;
    await entities.execute(
      acquisitionAggregate,
      acquisitionUuid,
      { ...origin, part: "orphans", fingerprint: undefined },
      { decide: () => deleteOrphans(created, new Set(lost.keys())), answer() {} },
    );
    throw takenItem(first);
  }

  async function joinActiveSession(acquisitionUuid: string, caller: Caller): Promise<void> {
    // A copy, since the live state may change while its session is read.
    const acquisition = { ...(await entities.read(acquisitionAggregate, acquisitionUuid)) };
    const plan = planJoin(
      acquisition,
      acquisition.joined && (await sessions.find(acquisition.joined.sessionId)),
      caller,
    );
    if (!plan) return;
    const { agentId, isHeld } = plan;
    let sessionId = await sessions.activeSessionOf(agentId);
    if (sessionId === undefined && isHeld) {
      await holdForNextSession(entities, { acquisitionUuid, agentId }, caller.origin);
      sessionId = await sessions.activeSessionOf(agentId);
    }
    if (sessionId !== undefined) await joinSession(entities, { acquisitionUuid, sessionId, agentId }, caller.origin);
  }

  return {
    get,
    async record(acquisitionUuid, changes, given) {
      throwIfRefused(checkItemCount(changes.length, MAX_CHANGES));
      const caller = { ...given, agentId: agentPostedFor(given, changes) };
      for (let tries = 1; tries <= MAX_TRIES; tries++) {
        try {
          const revised = await withItemsClaimed(acquisitionUuid, changes, () =>
            recordOnce(acquisitionUuid, changes, caller),
          );
          await joinActiveSession(acquisitionUuid, caller);
          return revised;
        } catch (error) {
          if (!(error instanceof RevisionConflict)) throw error;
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
        decide: (acquisition) => deleteItem(acquisition, item),
        answer() {},
      });
    },
  };
}

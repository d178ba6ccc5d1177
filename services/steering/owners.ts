import { acquisitionAggregate, isDeleted } from "#domain/microscopes/intake/acquisition.js";
import { DIRECTORY_ID, directoryAggregate } from "#domain/microscopes/intake/directory.js";
import {
  acquisitionOf,
  type Item,
  type ItemKind,
  type ItemName,
  itemNamed,
  keyOf,
  plainName,
} from "#domain/microscopes/intake/items.js";
import { isOpen, type Session } from "#domain/microscopes/state.js";
import { systemOrigin } from "#infra/event-log/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { firstRevisions } from "../commands/item-lookup.js";
import { joinSession } from "../commands/joining.js";
import type { Sessions } from "../commands/sessions.js";

/** Who holds what, from the log alone. It remembers its answers, so it serves one batch of messages. */
export interface Owners {
  item(kind: ItemKind, uuid: string): Promise<Item | undefined>;
  /** By a name that is no uuid. It counts if just one session's acquisitions have it; open sessions come first. */
  itemNamed(name: ItemName, sessionId: string | undefined): Promise<Item | undefined>;
  isDeleted(item: Item): Promise<boolean>;
  sessionOf(item: Item): Promise<string | undefined>;
  session(sessionId: string): Promise<Session | undefined>;
  hasAcquisitions(sessionId: string): boolean;
}

export async function ownersAsOfNow(store: EventStore, sessions: Sessions): Promise<Owners> {
  const { entities, index, log } = store;
  const head = await log.head();
  await log.reached(head);
  const listed = [...(await entities.read(directoryAggregate, DIRECTORY_ID)).values()];
  const session = remembering((sessionId: string) => sessions.find(sessionId));
  const item = remembering(async (kind: ItemKind, uuid: string) =>
    (await firstRevisions(store, [{ kind, uuid }], head)).get(keyOf({ kind, uuid })),
  );

  const sessionOfAcquisition = remembering(async (acquisitionUuid: string) => {
    const { joined, agentId } = await entities.read(acquisitionAggregate, acquisitionUuid);
    if (joined || agentId === undefined) return joined?.sessionId;
    // It was posted before its agent had a session.
    const sessionId = await sessions.activeSessionOf(agentId);
    if (sessionId !== undefined)
      await joinSession(entities, { acquisitionUuid, sessionId, agentId }, systemOrigin("steering"));
    return sessionId;
  });

  async function named({ kind, uuid }: ItemName, sessionId: string | undefined): Promise<Item | undefined> {
    if (kind !== "micrograph" && kind !== "gridsquare") return undefined;
    const candidates = listed
      .filter((entry) => (sessionId ?? entry.sessionId) === entry.sessionId)
      .map((entry) => ({ ...entry, keys: entry.acquisitionUuids.map((one) => itemNamed(one, kind, plainName(uuid))) }));
    const found = await index.lookUp(
      candidates.flatMap(({ keys }) => keys),
      head,
    );
    const [inOpen, inClosed] = [new Set<string>(), new Set<string>()];
    for (const candidate of candidates) {
      const own = candidate.keys.map((key) => found.get(key)).find(Boolean);
      const holder = own && (await session(candidate.sessionId));
      if (holder) (isOpen(holder) ? inOpen : inClosed).add(String(own.value));
    }
    const [only, another] = inOpen.size > 0 ? inOpen : inClosed;
    return only === undefined || another !== undefined ? undefined : item(kind, only);
  }

  return {
    item,
    session,
    itemNamed: named,
    sessionOf: (one) => sessionOfAcquisition(acquisitionOf(one)),
    isDeleted: async (one) => isDeleted(await entities.read(acquisitionAggregate, acquisitionOf(one)), one),
    hasAcquisitions: (sessionId) => listed.some((entry) => entry.sessionId === sessionId),
  };
}

function remembering<Ids extends string[], Answer>(
  ask: (...ids: Ids) => Promise<Answer>,
): (...ids: Ids) => Promise<Answer> {
  const answers = new Map<string, Promise<Answer>>();
  return (...ids) => {
    const answer = answers.get(ids.join("/")) ?? ask(...ids);
    answers.set(ids.join("/"), answer);
    return answer;
  };
}

import { sessionOfGroup } from "#domain/microscopes/facts.js";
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
import { planOf } from "#domain/microscopes/intake/plan.js";
import type { Session } from "#domain/microscopes/state.js";
import type { Plan } from "#domain/microscopes/steering/events.js";
import { preferOpen } from "#domain/microscopes/steering/routing.js";
import { systemOrigin } from "#infra/event-log/entities/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { firstRevisions, latestRevisions } from "./item-lookup.js";
import { joinSession } from "./joining.js";
import type { Sessions } from "./sessions.js";

/** Looks up items and their sessions in the log. It caches its answers, so load a new one for each batch of messages. */
export interface Owners {
  item(kind: ItemKind, uuid: string): Promise<Item | undefined>;
  /** By a name that is no uuid: one item for each open session that has it, or failing that, for each closed one. */
  itemsNamed(name: ItemName, sessionId: string | undefined): Promise<Item[]>;
  /** What the microscope calls the square or hole with this uuid. */
  instrumentIdOf(kind: "gridsquare" | "foilhole", uuid: string): Promise<string | undefined>;
  /** The microscope's ids by uuid, for those of these holes that lie in this square or grid. */
  holesIn(place: Item["within"], uuids: string[]): Promise<Map<string, { foilholeId: string; gridsquareId?: string }>>;
  planOf(acquisitionUuid: string, gridUuid: string): Promise<Plan | undefined>;
  sessionOfGroup(groupId: string): Promise<string | undefined>;
  isDeleted(item: Item): Promise<boolean>;
  sessionOf(item: Item): Promise<string | undefined>;
  session(sessionId: string): Promise<Session | undefined>;
  hasAcquisitions(sessionId: string): boolean;
}

export async function loadOwners(store: EventStore, sessions: Sessions): Promise<Owners> {
  const { entities, index, log } = store;
  const head = await log.head();
  await log.reached(head);
  const listed = [...(await entities.read(directoryAggregate, DIRECTORY_ID)).joined.values()];
  const session = memoize((sessionId: string) => sessions.find(sessionId));
  const item = memoize(async (kind: ItemKind, uuid: string) =>
    (await firstRevisions(store, [{ kind, uuid }], head)).get(keyOf({ kind, uuid })),
  );

  const sessionOfAcquisition = memoize(async (acquisitionUuid: string) => {
    const { joined, agentId } = await entities.read(acquisitionAggregate, acquisitionUuid);
    // When two agents race for one session id, the loser's acquisition may have joined it. That join does not count.
    const hasLostRace = joined && ((await session(joined.sessionId))?.agentId ?? joined.agentId) !== joined.agentId;
    if (joined && !hasLostRace) return joined.sessionId;
    if (agentId === undefined) return undefined;
    // It was posted before its agent had a session.
    const sessionId = await sessions.activeSessionOf(agentId);
    if (sessionId !== undefined)
      await joinSession(entities, { acquisitionUuid, sessionId, agentId }, systemOrigin("steering"));
    return sessionId;
  });

  async function itemsNamed({ kind, uuid }: ItemName, sessionId: string | undefined): Promise<Item[]> {
    if (kind !== "micrograph" && kind !== "gridsquare") return [];
    const candidates = listed
      .filter((entry) => (sessionId ?? entry.sessionId) === entry.sessionId)
      .map((entry) => ({ ...entry, keys: entry.acquisitionUuids.map((one) => itemNamed(one, kind, plainName(uuid))) }));
    const found = await index.lookUp(
      candidates.flatMap(({ keys }) => keys),
      head,
    );
    const matches: { uuid: string; session: Session }[] = [];
    for (const candidate of candidates) {
      const match = candidate.keys.map((key) => found.get(key)).find(Boolean);
      const holder = match && (await session(candidate.sessionId));
      if (holder) matches.push({ uuid: String(match.value), session: holder });
    }
    const items = await Promise.all(preferOpen(matches).map((one) => item(kind, one)));
    return items.filter((one) => one !== undefined);
  }

  async function instrumentIds(items: Item[]): Promise<Map<string, string>> {
    const latest = [...(await latestRevisions(store, items, head)).values()];
    return new Map(latest.map(({ kind, uuid, fields }) => [uuid, String(fields[`${kind}_id`])]));
  }

  const instrumentIdOf = memoize(async (kind: "gridsquare" | "foilhole", uuid: string) => {
    const first = await item(kind, uuid);
    return first && (await instrumentIds([first])).get(uuid);
  });

  return {
    item,
    session,
    itemsNamed,
    instrumentIdOf,
    async holesIn(place, uuids) {
      const names = uuids.map((uuid): ItemName => ({ kind: "foilhole", uuid }));
      const isWithin = ({ within }: Item): boolean =>
        Object.entries(place).every(([kind, uuid]) => within[kind as ItemKind] === uuid);
      const holes = [...(await firstRevisions(store, names, head)).values()].filter(isWithin);
      const ids = await instrumentIds(holes);
      const placed = holes.map(async ({ uuid, within }) => {
        const gridsquareId = await instrumentIdOf("gridsquare", within.gridsquare ?? "");
        return [uuid, { foilholeId: ids.get(uuid) ?? uuid, gridsquareId }] as const;
      });
      return new Map(await Promise.all(placed));
    },
    planOf: memoize(async (acquisitionUuid: string, gridUuid: string) =>
      planOf(await entities.read(acquisitionAggregate, acquisitionUuid), gridUuid),
    ),
    async sessionOfGroup(groupId) {
      const key = sessionOfGroup(groupId);
      return (await index.lookUp([key], head)).get(key)?.value as string | undefined;
    },
    sessionOf: (one) => sessionOfAcquisition(acquisitionOf(one)),
    isDeleted: async (one) => isDeleted(await entities.read(acquisitionAggregate, acquisitionOf(one)), one),
    hasAcquisitions: (sessionId) => listed.some((entry) => entry.sessionId === sessionId),
  };
}

function memoize<Ids extends string[], Answer>(
  ask: (...ids: Ids) => Promise<Answer>,
): (...ids: Ids) => Promise<Answer> {
  const answers = new Map<string, Promise<Answer>>();
  return (...ids) => {
    const answer = answers.get(ids.join("/")) ?? ask(...ids);
    answers.set(ids.join("/"), answer);
    return answer;
  };
}

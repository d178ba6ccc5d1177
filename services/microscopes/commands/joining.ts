import { acquisitionAggregate, type Joining, join, postedWith } from "#domain/microscopes/intake/acquisition.js";
import {
  DIRECTORY_ID,
  directoryAggregate,
  type Holding,
  hold,
  type Listing,
  list,
} from "#domain/microscopes/intake/directory.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { type Entities, FRESH } from "#infra/event-log/entities/entities.js";
import type { EventStore } from "#infra/event-log/event-store.js";

/** Lets an acquisition's results steer a session. The acquisition is written last, so a retry after a crash repeats both steps. */
export async function joinSession(entities: Entities, listing: Listing, origin: Origin): Promise<void> {
  const { acquisitionUuid, ...joining } = listing;
  const repeatable = { ...origin, fingerprint: undefined };
  await entities.execute(directoryAggregate, DIRECTORY_ID, repeatable, {
    decide: (directory) => list(directory, listing),
    answer() {},
  });
  await entities.execute(acquisitionAggregate, acquisitionUuid, repeatable, {
    decide: (acquisition) => join(acquisition, joining),
    answer() {},
  });
}

/** Holds an acquisition for its agent's next session. A session that opens meanwhile may miss it, so check again afterwards. */
export function holdForNextSession(entities: Entities, holding: Holding, origin: Origin): Promise<void> {
  const repeatable = { ...origin, fingerprint: undefined };
  return entities.execute(directoryAggregate, DIRECTORY_ID, repeatable, {
    decide: (directory) => hold(directory, holding),
    answer() {},
  });
}

/** The uuids held for an agent's next session, except those that joined one while they were being put on hold. */
export async function heldAcquisitionsOf(entities: Entities, agentId: string): Promise<string[]> {
  const uuids = (await entities.read(directoryAggregate, DIRECTORY_ID, FRESH)).held.get(agentId) ?? [];
  const acquisitions = await Promise.all(uuids.map((uuid) => entities.read(acquisitionAggregate, uuid, FRESH)));
  return uuids.filter((_, index) => !acquisitions[index]?.joined);
}

/**
 * SmartEM's agent posts its acquisition and then opens its stream, with one token. Where workstations share an OIDC client,
 * only that stream says whose the acquisition is. A token that has posted two which are still nobody's settles nothing.
 */
export async function joinPostedWith(
  store: EventStore,
  tokenHash: string,
  joining: Joining,
  origin: Origin,
): Promise<void> {
  const { entities, index, log } = store;
  const [key, head] = [postedWith(tokenHash), await log.head()];
  const found = await Promise.all([index.lookUpFirst([key], head), index.lookUp([key], head)]);
  const unclaimed: string[] = [];
  for (const uuid of new Set(found.flatMap((known) => (known.get(key)?.value as string | undefined) ?? [])))
    if (!(await entities.read(acquisitionAggregate, uuid, FRESH)).joined) unclaimed.push(uuid);
  const [acquisitionUuid, another] = unclaimed;
  if (acquisitionUuid && !another) await joinSession(entities, { acquisitionUuid, ...joining }, origin);
}

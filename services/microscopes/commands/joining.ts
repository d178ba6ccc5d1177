import { acquisitionAggregate, join } from "#domain/microscopes/intake/acquisition.js";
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

/** Lets an acquisition's results steer a session. The acquisition is written last, so whoever finds it unjoined does both. */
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

/** Keeps an acquisition for its agent's next session. One that opens meanwhile may miss it, so look for one afterwards. */
export function holdForNextSession(entities: Entities, holding: Holding, origin: Origin): Promise<void> {
  return entities.execute(
    directoryAggregate,
    DIRECTORY_ID,
    { ...origin, fingerprint: undefined },
    {
      decide: (directory) => hold(directory, holding),
      answer() {},
    },
  );
}

/** Without those that found a session while they were being put on hold. */
export async function heldFor(entities: Entities, agentId: string): Promise<string[]> {
  const uuids = (await entities.read(directoryAggregate, DIRECTORY_ID, FRESH)).held.get(agentId) ?? [];
  const acquisitions = await Promise.all(uuids.map((uuid) => entities.read(acquisitionAggregate, uuid, FRESH)));
  return uuids.filter((_, index) => !acquisitions[index]?.joined);
}

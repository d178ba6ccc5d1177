import { acquisitionAggregate, join } from "#domain/microscopes/intake/acquisition.js";
import { DIRECTORY_ID, directoryAggregate, type Listing, list } from "#domain/microscopes/intake/directory.js";
import type { Origin } from "#infra/event-log/command.js";
import type { Entities } from "#infra/event-log/entities.js";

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

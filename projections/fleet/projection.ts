import { type AccountEvent, accountsAggregate } from "#domain/access/accounts.js";
import { catalogAggregate } from "#domain/fleet/catalog.js";
import { type DeviceEvent, deviceAggregate } from "#domain/fleet/device.js";
import type { CatalogEvent } from "#domain/fleet/events.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { Projection } from "#infra/postgres/projection.js";
import { assignmentChanges, assignments } from "./assignments.js";
import { deviceChanges, devices, identityChanges, reports } from "./devices.js";
import { MIGRATIONS } from "./migrations.js";
import { outcomes, releaseChanges, releases } from "./releases.js";
import { userChanges, userHistory, users } from "./users.js";

export const fleetProjection: Projection = {
  name: "fleet",
  version: 2,
  migrations: MIGRATIONS,
  tables: [users, userHistory, devices, assignments, reports, releases, outcomes].map(({ name }) => name),
  changesFor(event) {
    switch (event.stream.kind) {
      case accountsAggregate.kind:
        return [userChanges, identityChanges].flatMap((changes) => changes(event as RecordedEvent<AccountEvent>));
      case deviceAggregate.kind:
        return deviceChanges(event as RecordedEvent<DeviceEvent>);
      case catalogAggregate.kind:
        return [releaseChanges, assignmentChanges].flatMap((changes) => changes(event as RecordedEvent<CatalogEvent>));
      default:
        return [];
    }
  },
};

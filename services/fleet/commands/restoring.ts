import { ACCOUNTS_ID, accountsAggregate, skipLostNumbers as skipSerials } from "#domain/access/accounts.js";
import { CATALOG_ID, catalogAggregate } from "#domain/fleet/catalog.js";
import { skipLostNumbers as skipCounters } from "#domain/fleet/releases.js";
import { systemOrigin } from "#infra/event-log/entities/command.js";
import type { RestoreStep } from "../../audit/backup/refill.js";

export const skipLostSerials: RestoreStep = {
  kind: accountsAggregate.kind,
  entityId: ACCOUNTS_ID,
  reportedAs: "renumbered_accounts",
  run: (entities) =>
    entities.execute(accountsAggregate, ACCOUNTS_ID, systemOrigin("restore"), {
      decide: (accounts, { nowMs }) => skipSerials(accounts, nowMs),
      answer: ({ byEmail }) => byEmail.size > 0,
    }),
  describe: () =>
    "All logins have ended, and serials skip ahead. A device whose account was lost needs `fieldcast provision --replace --serial`.",
};

export const skipLostCounters: RestoreStep = {
  kind: catalogAggregate.kind,
  entityId: CATALOG_ID,
  reportedAs: "renumbered_releases",
  run: (entities) =>
    entities.execute(catalogAggregate, CATALOG_ID, systemOrigin("restore"), {
      decide: (catalog, { nowMs }) => skipCounters(catalog, nowMs),
      answer: ({ releases }) => releases.size > 0,
    }),
  describe: () =>
    "Release ids and counters skip ahead. A device that has a lost release keeps it until you publish or reissue one.",
};

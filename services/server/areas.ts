import { accountsAggregate } from "#domain/access/accounts.js";
import { keyringAggregate } from "#domain/access/keyring.js";
import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import { lossesAggregate } from "#domain/audit/losses.js";
import { noticesAggregate } from "#domain/notifications/notices.js";
import type { Area } from "../area/area.js";

/** In the order in which they start, and in which the API reference lists them. */
export const AREAS: Area[] = [
  await import("../microscopes/area.js"),
  await import("../maps/area.js"),
  await import("../flights/area.js"),
  await import("../detection/area.js"),
  await import("../fleet/area.js"),
].map(({ area }) => area);

export const AGGREGATES: Aggregate<unknown, DomainEvent>[] = [
  keyringAggregate,
  accountsAggregate,
  lossesAggregate,
  noticesAggregate,
  ...AREAS.flatMap(({ aggregates }) => aggregates),
];

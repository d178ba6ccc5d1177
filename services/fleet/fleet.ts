import type { Principal } from "#domain/access/roles.js";
import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import type { Projection } from "#infra/postgres/projection.js";
import type { AddRoutes, AreaContext } from "../area.js";
import type { FleetSettings } from "../cli/fleet-settings.js";

export const FLEET_AGGREGATES: Aggregate<unknown, DomainEvent>[] = [];
export const FLEET_PROJECTIONS: Projection[] = [];

export interface PublishedModel {
  version: string;
  /** Fetches, checks and unpacks it into this file. */
  saveTo(path: string, signal: AbortSignal): Promise<void>;
}

/** The `detection_model` that this server's own detector should use. Cheap enough to ask every second. */
export type NewestModel = () => Promise<PublishedModel | undefined>;

export interface Fleet {
  addRoutes: AddRoutes;
  newestModel: NewestModel;
  /** Who holds a token from `POST /login`, if it is one. */
  holderOf(token: string): Promise<Principal | undefined>;
}

export async function startFleet(_context: AreaContext, _settings: FleetSettings): Promise<Fleet> {
  return { addRoutes() {}, newestModel: async () => undefined, holderOf: async () => undefined };
}

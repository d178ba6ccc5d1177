import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import type { Projection } from "#infra/postgres/projection.js";
import { microscopesProjection } from "#projections/microscopes/projection.js";
import { AGGREGATES } from "../commands/core.js";
import { DETECTION_AGGREGATES, DETECTION_PROJECTIONS } from "../detection/area.js";
import { FLEET_AGGREGATES, FLEET_PROJECTIONS } from "../fleet/area.js";
import { FLIGHT_AGGREGATES, FLIGHT_PROJECTIONS } from "../flights/area.js";
import { MAP_AGGREGATES, MAP_PROJECTIONS } from "../maps/area.js";

export const ALL_AGGREGATES: Aggregate<unknown, DomainEvent>[] = [
  ...AGGREGATES,
  ...MAP_AGGREGATES,
  ...FLIGHT_AGGREGATES,
  ...DETECTION_AGGREGATES,
  ...FLEET_AGGREGATES,
];

export const ALL_PROJECTIONS: Projection[] = [
  microscopesProjection,
  ...MAP_PROJECTIONS,
  ...FLIGHT_PROJECTIONS,
  ...DETECTION_PROJECTIONS,
  ...FLEET_PROJECTIONS,
];

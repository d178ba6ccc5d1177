import { type JobEvent, MAX_ROUTE_POINTS, type RegionRequest, regionsOf } from "#domain/maps/job-events.js";
import { type JobStatus, jobStatus } from "#domain/maps/job-queue.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy, positionOf, timeOf } from "../rows.js";
import type { RegionSummary, RouteSummary } from "./schemas.js";

interface RegionRow {
  region_id: string;
  position: number;
  route_id: string | null;
  latitude: number;
  longitude: number;
  size_meters: number;
  zoom: number;
  status: JobStatus;
  tiles_downloaded: number | null;
  tiles_reused: number | null;
  tiles_missing: number | null;
  error: string | null;
  created_at: string;
  updated_at: string;
}

interface RouteRow {
  route_id: string;
  position: number;
  name: string;
  description: string | null;
  region_size_meters: number;
  zoom: number;
  distance_meters: number;
  created_at: string;
}

export const regions = table<RegionRow>()("map_regions", "region_id");
export const routes = table<RouteRow>()("map_routes", "route_id");

export function jobChanges(event: RecordedEvent<JobEvent>): Change[] {
  const { body } = event;
  const [position, time] = [positionOf(event), timeOf(event)];
  const insertRegion = ({ regionId, routeId, centre, sizeMeters, zoom }: RegionRequest, index: number): Change =>
    regions.insert({
      region_id: regionId,
      // One event makes all of a route's regions, so each needs its own position within that event's range.
      position: event.sequence * 10_000_000 + event.offset * MAX_ROUTE_POINTS + index,
      route_id: routeId,
      latitude: centre.lat,
      longitude: centre.lon,
      size_meters: sizeMeters,
      zoom,
      status: "pending",
      created_at: time,
      updated_at: time,
    });
  switch (body.type) {
    case "RegionRequested":
      return [insertRegion(body.request, 0)];
    case "RouteCreated": {
      const { routeId: route_id, name, description, regionSizeMeters: region_size_meters, zoom } = body.request;
      const route = { route_id, position, name, description, region_size_meters, zoom };
      return [
        routes.insert({ ...route, distance_meters: body.distanceMeters, created_at: time }),
        ...regionsOf(body).map(insertRegion),
      ];
    }
    case "MapJobStarted":
      return body.job.kind === "region"
        ? [regions.update(body.job.id, { status: "processing", updated_at: time })]
        : [];
    case "RegionProgressed":
    case "RegionFinished": {
      const { downloaded: tiles_downloaded, reused: tiles_reused, missing: tiles_missing } = body.counts;
      const end = body.type === "RegionFinished" && { status: jobStatus(body), error: body.error };
      return [
        regions.update(body.regionId, { tiles_downloaded, tiles_reused, tiles_missing, updated_at: time, ...end }),
      ];
    }
    default:
      return [];
  }
}

export async function listRegions(
  database: Database,
  { status, ...page }: PageRequest & { status?: JobStatus },
): Promise<Page<RegionSummary>> {
  let query = database
    .withTables<{ map_regions: RegionRow }>()
    .selectFrom("map_regions")
    .select(["position", "region_id as id", "status", "latitude", "longitude", "size_meters as sizeMeters"])
    .select(["zoom as zoomLevel", "route_id as routeId", "created_at as createdAt"]);
  if (status) query = query.where("status", "=", status);
  return withoutPositions(await pageBy("position", query, page));
}

export async function listRoutes(database: Database, page: PageRequest): Promise<Page<RouteSummary>> {
  const query = database
    .withTables<{ map_routes: RouteRow }>()
    .selectFrom("map_routes")
    .select(["position", "route_id as id", "name", "zoom as zoomLevel"])
    .select(["distance_meters as totalDistanceMeters", "created_at as createdAt"]);
  return withoutPositions(await pageBy("position", query, page));
}

function withoutPositions<Row extends { position: number }>({ items, next }: Page<Row>): Page<Omit<Row, "position">> {
  return { items: items.map(({ position: _, ...view }) => view), next };
}

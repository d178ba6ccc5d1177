import { Refusal } from "#domain/decision.js";
import type { Version } from "#domain/fleet/events.js";
import { obstacleTo, unknownRelease, withdraw } from "#domain/fleet/releases.js";
import { pause, promote, resume, retry } from "#domain/fleet/rollouts.js";
import { fleetProjection } from "#projections/fleet/projection.js";
import { findRelease, listOutcomes, listReleases } from "#projections/fleet/releases.js";
import type { AreaContext } from "../../area/area.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import type { Releases } from "../commands/releases.js";
import { RELEASES_API } from "./releases-api.js";

export function versionOf(given: Record<"resource_name" | "dev_stage" | "architecture" | "version", string>): Version {
  const { resource_name: resourceName, dev_stage: devStage, architecture, version } = given;
  return { resourceName, devStage, architecture, version };
}

function requireRelease<Release>(release: Release | undefined, releaseId: string): Release {
  if (release) return release;
  throw new Refusal("not_found", unknownRelease(releaseId).refusal.detail);
}

export function releaseRoutes({ readModels }: AreaContext, releases: Releases): Routes {
  return routes(RELEASES_API, {
    async "GET /internal/resources/check"({ query }) {
      const obstacle = obstacleTo(await releases.current(), versionOf(query), query.cdn_url);
      if (obstacle) throw new Refusal(obstacle.refusal.kind, obstacle.refusal.detail);
    },

    "POST /internal/resources/publish"({ body, c }) {
      const { cdn_url: cdnUrl, sha256, size_bytes: sizeBytes, unpacked_bytes: unpackedBytes } = body;
      const artifact = { cdnUrl, sha256, sizeBytes, unpackedBytes };
      const key = Buffer.from(body.encryption_key, "hex");
      return releases.publish({ ...versionOf(body), artifact, key, plan: body.rollout }, originOf(c));
    },

    "GET /releases": ({ query }) =>
      readModels.read(fleetProjection, (database) => listReleases(database, query, query)),

    "GET /releases/:release_id": async ({ params: { release_id: id } }) =>
      requireRelease(await readModels.read(fleetProjection, (database) => findRelease(database, id)), id),

    "GET /releases/:release_id/devices": ({ params: { release_id: releaseId }, query }) =>
      readModels.read(fleetProjection, async (database) => {
        requireRelease(await findRelease(database, releaseId), releaseId);
        return listOutcomes(database, { releaseId, outcome: query.outcome }, query);
      }),

    async "GET /releases/:release_id/key"({ params: { release_id: id }, c }) {
      const key = await releases.keyOf(requireRelease((await releases.current()).releases.get(id), id));
      c.header("cache-control", "no-store");
      return { encryption_key: key.toString("hex") };
    },

    "POST /releases/:release_id/pause": ({ params: { release_id: id }, body, c }) =>
      releases.steer(id, originOf(c), (catalog) => pause(catalog, id, body.reason)),
    "POST /releases/:release_id/resume": ({ params: { release_id: id }, body, c }) =>
      releases.steer(id, originOf(c), (catalog) => resume(catalog, id, body.max_failure_percent)),
    "POST /releases/:release_id/promote": ({ params: { release_id: id }, body, c }) =>
      releases.steer(id, originOf(c), (catalog) => promote(catalog, id, body.groups)),
    "POST /releases/:release_id/retry": ({ params: { release_id: id }, c }) =>
      releases.steer(id, originOf(c), (catalog) => retry(catalog, id)),
    "POST /releases/:release_id/withdraw": ({ params: { release_id: id }, body, c }) =>
      releases.steer(id, originOf(c), (catalog) => withdraw(catalog, id, body.reason)),
    "POST /releases/:release_id/reissue": ({ params, body, c }) =>
      releases.reissue(params.release_id, body.rollout, originOf(c)),
  });
}

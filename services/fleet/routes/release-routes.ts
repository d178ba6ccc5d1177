import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { OUTCOMES, STATUSES } from "#domain/fleet/events.js";
import { unknownRelease, withdraw } from "#domain/fleet/releases.js";
import { pause, resume } from "#domain/fleet/rollouts.js";
import { Name, VersionName } from "#infra/input/name-schemas.js";
import { optional, text } from "#infra/input/schema.js";
import { fleetProjection } from "#projections/fleet/projection.js";
import { findRelease, listOutcomes, listReleases } from "#projections/fleet/releases.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { commaList, PAGE } from "../../gateway/api/schemas.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { ARTIFACT_KEY, DEVICE, RELEASE, ROLLOUT, SUMMARY, TIME } from "./examples.js";
import { FailurePercent, Rollout } from "./schemas.js";
import { type FleetServices, NO_STORE } from "./services.js";

const area = "Releases";
const NO_RELEASE = { 404: "There is no such release." };
const NOT_NEWEST = { ...NO_RELEASE, 409: "It is withdrawn, or a later release has taken its place." };

const Reason = v.strictObject({ reason: optional(text(1000)) });
const Filter = v.object({
  ...PAGE,
  resource_name: v.optional(Name),
  dev_stage: v.optional(Name),
  architecture: v.optional(Name),
  version: v.optional(VersionName),
  status: v.optional(commaList(v.picklist(STATUSES))),
  order: v.optional(v.picklist(["oldest", "newest"])),
});

function found<Release>(release: Release | undefined, releaseId: string): Release {
  if (release) return release;
  throw new Refusal("not_found", unknownRelease(releaseId).refusal.detail);
}

export function addReleaseRoutes(app: App, { releases, readModels }: FleetServices): void {
  app.get(
    "/releases",
    describe({ area, summary: "List the releases, each with its rollout", answer: { items: [RELEASE], next: null } }),
    allow(...READERS),
    query(Filter),
    async (c) => {
      const asked = c.req.valid("query");
      return c.json(await readModels.read(fleetProjection, (database) => listReleases(database, asked, asked)));
    },
  );

  app.get(
    "/releases/:release_id",
    describe({ area, summary: "Get a release and its rollout", answer: RELEASE, refusals: NO_RELEASE }),
    allow(...READERS),
    async (c) => {
      const id = c.req.param("release_id");
      return c.json(found(await readModels.read(fleetProjection, (database) => findRelease(database, id)), id));
    },
  );

  app.get(
    "/releases/:release_id/devices",
    describe({
      area,
      summary: "List the devices that were offered a release, each with its last outcome",
      answer: { items: [{ serial: DEVICE.serial, outcome: "rolled_back", noted_at: TIME }], next: null },
      refusals: NO_RELEASE,
    }),
    allow(...READERS),
    query(v.object({ ...PAGE, outcome: v.optional(commaList(v.picklist(OUTCOMES))) })),
    async (c) => {
      const [releaseId, { outcome, ...page }] = [c.req.param("release_id"), c.req.valid("query")];
      return c.json(
        await readModels.read(fleetProjection, async (database) => {
          found(await findRelease(database, releaseId), releaseId);
          return listOutcomes(database, { releaseId, outcome }, page);
        }),
      );
    },
  );

  app.get(
    "/releases/:release_id/key",
    describe({
      area,
      summary: "Get the key that opens a release's stored object",
      answer: { encryption_key: ARTIFACT_KEY },
      refusals: NO_RELEASE,
    }),
    allow(),
    async (c) => {
      const id = c.req.param("release_id");
      const key = await releases.keyOf(found((await releases.current()).releases.get(id), id));
      return c.json({ encryption_key: key.toString("hex") }, 200, NO_STORE);
    },
  );

  app.post(
    "/releases/:release_id/pause",
    describe({
      area,
      summary: "Pause a rollout",
      details: "Devices that have not installed the release are no longer offered it.",
      request: { reason: "The field trial runs until Friday." },
      answer: { ...SUMMARY, status: "paused" },
      refusals: NOT_NEWEST,
    }),
    allow(),
    body(Reason),
    async (c) => {
      const [id, { reason }] = [c.req.param("release_id"), c.req.valid("json")];
      return c.json(await releases.steer(id, originOf(c), (catalog) => pause(catalog, id, reason)));
    },
  );

  app.post(
    "/releases/:release_id/resume",
    describe({
      area,
      summary: "Resume a rollout that was paused or has stopped",
      details: "Devices that failed try again, and the places of silent ones go to others.",
      request: { max_failure_percent: 20 },
      answer: SUMMARY,
      refusals: NOT_NEWEST,
    }),
    allow(),
    body(v.strictObject({ max_failure_percent: optional(FailurePercent) })),
    async (c) => {
      const [id, { max_failure_percent: percent }] = [c.req.param("release_id"), c.req.valid("json")];
      return c.json(await releases.steer(id, originOf(c), (catalog) => resume(catalog, id, percent)));
    },
  );

  app.post(
    "/releases/:release_id/withdraw",
    describe({
      area,
      summary: "Withdraw a release",
      details: "Its version is offered to nobody. Devices that run it keep it until another is published or reissued.",
      request: { reason: "It misses small objects." },
      answer: { ...SUMMARY, status: "withdrawn" },
      refusals: NO_RELEASE,
    }),
    allow(),
    body(Reason),
    async (c) => {
      const [id, { reason }] = [c.req.param("release_id"), c.req.valid("json")];
      return c.json(await releases.steer(id, originOf(c), (catalog) => withdraw(catalog, id, reason)));
    },
  );

  app.post(
    "/releases/:release_id/reissue",
    describe({
      area,
      summary: "Go back to a release",
      details: "Its version and object become a new release, with a higher counter.",
      request: { rollout: ROLLOUT },
      status: 201,
      answer: { ...SUMMARY, reissue_of: "rel-5" },
      refusals: NO_RELEASE,
    }),
    allow(),
    body(v.strictObject({ rollout: optional(Rollout) })),
    async (c) =>
      c.json(await releases.reissue(c.req.param("release_id"), c.req.valid("json").rollout, originOf(c)), 201),
  );
}

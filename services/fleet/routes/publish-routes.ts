import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import type { Version } from "#domain/fleet/events.js";
import { obstacleTo } from "#domain/fleet/releases.js";
import { Name, VersionName } from "#infra/input/name-schemas.js";
import { optional, wholeBetween } from "#infra/input/schema.js";
import { secretText } from "../../access/routes/users-api.js";
import { allow } from "../../gateway/allow.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { ARTIFACT_KEY, CDN_URL, ROLLOUT, SHA256, SUMMARY, VERSION } from "./examples.js";
import { Rollout } from "./schemas.js";
import type { FleetServices } from "./services.js";

const area = "Releases";
const TAKEN = { 409: "The version is published already, or another release's object lies in the same place." };
const HEX_256 = /^[0-9a-f]{64}$/i;

const NAMES = { resource_name: Name, dev_stage: Name, architecture: Name, version: VersionName };
const Bytes = wholeBetween(1, 2 ** 40);
const CdnUrl = v.pipe(
  v.string(),
  v.maxLength(2000),
  v.check(
    (url) => /^https?:\/\/[^\s@/]+(\/\S*)?$/i.test(url) && URL.canParse(url),
    "must be an http or https URL with no user, password or space",
  ),
);
const Publication = v.strictObject({
  ...NAMES,
  cdn_url: optional(CdnUrl),
  sha256: v.pipe(
    v.string(),
    v.check((text) => HEX_256.test(text), "must be 64 hex digits"),
    v.toLowerCase(),
  ),
  encryption_key: secretText((text) => HEX_256.test(text), "must be 64 hex digits"),
  size_bytes: Bytes,
  unpacked_bytes: optional(Bytes),
  rollout: optional(Rollout),
});

function versionOf(given: Record<keyof typeof NAMES, string>): Version {
  const { resource_name: resourceName, dev_stage: devStage, architecture, version } = given;
  return { resourceName, devStage, architecture, version };
}

export function addPublishRoutes(app: App, { releases }: FleetServices): void {
  app.get(
    "/internal/resources/check",
    describe({
      area,
      summary: "Ask whether a version can be published",
      details: "A publisher asks before it uploads, so that it never writes over a release's object.",
      status: 204,
      refusals: TAKEN,
    }),
    allow(),
    query(v.object({ ...NAMES, cdn_url: v.optional(CdnUrl) })),
    async (c) => {
      const asked = c.req.valid("query");
      const obstacle = obstacleTo(await releases.current(), versionOf(asked), asked.cdn_url);
      if (obstacle) throw new Refusal(obstacle.refusal.kind, obstacle.refusal.detail);
      return c.body(null, 204);
    },
  );

  app.post(
    "/internal/resources/publish",
    describe({
      area,
      summary: "Publish a release",
      details:
        "`sha256` and `size_bytes` are those of the stored object. Without `cdn_url`, it is one that was sent to " +
        "`POST /artifacts`. Without `rollout`, the release goes to all at once.",
      request: {
        ...VERSION,
        cdn_url: CDN_URL,
        sha256: SHA256,
        encryption_key: ARTIFACT_KEY,
        size_bytes: SUMMARY.size_bytes,
        rollout: ROLLOUT,
      },
      status: 201,
      answer: SUMMARY,
      refusals: TAKEN,
    }),
    allow(),
    body(Publication),
    async (c) => {
      const given = c.req.valid("json");
      const { cdn_url: cdnUrl, sha256, size_bytes: sizeBytes, unpacked_bytes: unpackedBytes } = given;
      const release = {
        ...versionOf(given),
        artifact: { cdnUrl, sha256, sizeBytes, unpackedBytes },
        key: Buffer.from(given.encryption_key, "hex"),
        plan: given.rollout,
      };
      return c.json(await releases.publish(release, originOf(c)), 201);
    },
  );
}

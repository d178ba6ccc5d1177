import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { MAX_RESOURCES } from "#domain/fleet/device.js";
import type { Published } from "#domain/fleet/events.js";
import { DEVICE_ROUTES, MAX_REPORT_DETAIL, MAX_REPORTED_NAME, STEPS, type Update } from "#domain/fleet/wire.js";
import { Name } from "#infra/input/name-schemas.js";
import { AnyObject, check, optional, text, wholeBetween } from "#infra/input/schema.js";
import { messageOf } from "#infra/process/errors.js";
import { encodeFrame } from "#infra/sse/frames.js";
import { releaseFeed } from "#projections/fleet/feed.js";
import { allow } from "../../gateway/allow.js";
import { type App, headerOf, type RequestContext } from "../../gateway/context.js";
import { describe, EVENT_STREAM } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { answerHead } from "../../gateway/http/streams.js";
import { storedPathOf } from "./artifact-routes.js";
import { ARTIFACT_KEY, CDN_URL, PLATFORM, SHA256, SUMMARY, VERSION } from "./examples.js";
import { type FleetServices, NO_STORE } from "./services.js";

const area = "Updates";
/** Far more than a loader needs. It bounds what one device can add to the log. */
const requestsPerMinute = 1200;

const UPDATE: Update = {
  resourceName: VERSION.resource_name,
  version: VERSION.version,
  cdnUrl: CDN_URL,
  sha256: SHA256,
  encryptionKey: ARTIFACT_KEY,
  sizeBytes: SUMMARY.size_bytes,
  manifest: { signed: '{"type":"fieldcast-release-1",...}', signature: "q0N1c2VkIGFz..." },
};

const Reported = text(MAX_REPORTED_NAME);
const ASKED_AS = { dev_stage: Name, architecture: Name };
const UpdateRequest = v.object({
  ...ASKED_AS,
  current_versions: optional(
    v.pipe(
      AnyObject,
      v.check((all) => Object.keys(all).length <= MAX_RESOURCES, `must have at most ${MAX_RESOURCES} entries`),
    ),
  ),
  nonce: optional(v.pipe(v.string(), v.regex(/^[\w-]{16,64}$/, "must be 16 to 64 letters, digits, _ or -"))),
});
const Report = v.object({
  ...ASKED_AS,
  resource_name: Reported,
  version: Reported,
  step: v.picklist(STEPS),
  detail: optional(text(MAX_REPORT_DETAIL)),
  bytes: optional(wholeBetween(0, Number.MAX_SAFE_INTEGER)),
});

/** A null version stands for a resource that the device lacks. */
function versionsIn(given: object = {}): Record<string, string> {
  return Object.fromEntries(
    Object.entries(given)
      .filter(([, version]) => version !== null)
      .map(([name, version]) => [
        check(Reported, name, ["A name in current_versions"]),
        check(Reported, version, ["current_versions", name]),
      ]),
  );
}

/** As the caller reached it. Only that caller is told, so a false header misleads nobody else. */
function ownOrigin(c: RequestContext): string {
  const forwarded = (name: string): string | undefined => headerOf(c, `x-forwarded-${name}`)?.split(",")[0]?.trim();
  return `${forwarded("proto") === "https" ? "https" : "http"}://${forwarded("host") ?? new URL(c.req.url).host}`;
}

export function addUpdateRoutes(app: App, services: FleetServices): void {
  const { updates, releases, artifacts, presences, signer, metrics, log, hub, streams } = services;

  async function updateOf(c: RequestContext, release: Published, nonce?: string): Promise<Update> {
    const key = await releases.keyOf(release);
    const { cdnUrl, sha256, sizeBytes } = release.artifact;
    const signedUrl = await artifacts.signedUrlOf(release);
    return {
      resourceName: release.resourceName,
      version: release.version,
      cdnUrl: cdnUrl ?? ownOrigin(c) + storedPathOf(release),
      storedPath: artifacts.holds(release) && !signedUrl ? storedPathOf(release) : undefined,
      signedUrl,
      sha256,
      encryptionKey: key.toString("hex"),
      sizeBytes,
      manifest: signer.sign(release, key, nonce),
    };
  }

  app.post(
    DEVICE_ROUTES.getUpdate,
    describe({
      area,
      summary: "Ask for updates",
      details: "A caller with a key is no device: it is told of what has gone to all, and takes no place in a wave.",
      request: { ...PLATFORM, current_versions: { detection_model: "2026-01-15" } },
      answer: [UPDATE],
      requestsPerMinute,
    }),
    allow("CompanionPC"),
    body(UpdateRequest),
    async (c) => {
      const { dev_stage: devStage, architecture, current_versions, nonce } = c.req.valid("json");
      const inventory = { devStage, architecture, versions: versionsIn(current_versions) };
      const offers = await updates.offersTo(c.get("principal").serial, inventory, originOf(c));
      metrics.checks.inc({ outcome: offers.length > 0 ? "offered" : "current" });
      return c.json(await Promise.all(offers.map((release) => updateOf(c, release, nonce))), 200, NO_STORE);
    },
  );

  app.post(
    DEVICE_ROUTES.report,
    describe({
      area,
      summary: "Report a step of an update",
      request: { ...VERSION, step: "rolled_back", detail: "The service was not healthy after 120 s." },
      status: 204,
      refusals: { 409: "The caller did not log in as a device." },
      requestsPerMinute,
    }),
    allow("CompanionPC"),
    body(Report),
    async (c) => {
      const { serial } = c.get("principal");
      if (!serial) throw new Refusal("conflict", "A report is about a device; log in as one with POST /login.");
      const {
        dev_stage: devStage,
        architecture,
        resource_name: resourceName,
        version,
        step,
        detail,
      } = c.req.valid("json");
      await updates.report(serial, { devStage, architecture, resourceName, version, step, detail }, originOf(c));
      metrics.reports.inc({ step });
      return c.body(null, 204);
    },
  );

  app.get(
    DEVICE_ROUTES.stream,
    describe({
      area,
      summary: "Hear of releases",
      details: "From now on, or after `Last-Event-ID`. Each frame is a reason to ask for updates.",
      contentType: EVENT_STREAM,
      answer: encodeFrame({
        id: "5f3a9c1e-42-0-9b1d3c7a52e0",
        event: "release",
        data: { resource_name: VERSION.resource_name, version: VERSION.version },
      }),
    }),
    allow("CompanionPC"),
    query(v.object(ASKED_AS)),
    async (c) => {
      const { dev_stage: devStage, architecture } = c.req.valid("query");
      const head = answerHead(c);
      if (head) return head;
      const { serial } = c.get("principal");
      if (serial) await presences.note(serial);
      const resumption = await streams.resumptionOf(c);
      const start = resumption.after ?? { sequence: await log.head() };
      const client = streams.open(c, "updates", resumption);
      hub
        .follow(client, releaseFeed({ devStage, architecture }), start)
        .catch((error: unknown) => client.fail("unavailable", messageOf(error)));
      return RESPONSE_ALREADY_SENT;
    },
  );
}

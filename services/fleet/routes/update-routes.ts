import { Refusal } from "#domain/decision.js";
import type { Published } from "#domain/fleet/events.js";
import { objectKeyOf } from "#domain/fleet/state.js";
import { check } from "#infra/input/schema.js";
import { messageOf } from "#infra/process/errors.js";
import { releaseFeed } from "#projections/fleet/feed.js";
import type { AreaContext } from "../../area/area.js";
import { type Handlers, routes } from "../../gateway/api/handlers.js";
import { headerOf, type RequestContext, type Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { answerHead } from "../../gateway/http/streams.js";
import type { Artifacts } from "../artifacts.js";
import type { Presences } from "../commands/presence.js";
import type { Releases } from "../commands/releases.js";
import type { Updates } from "../commands/updates.js";
import type { Signer } from "../manifests.js";
import { ReportedName, type Update } from "./device-protocol-schemas.js";
import { UPDATES_API } from "./updates-api.js";

/** Far more than a loader needs. It bounds what one device can add to the log. */
const REQUESTS_PER_MINUTE = 1200;

interface UpdateServices {
  updates: Updates;
  releases: Releases;
  artifacts: Artifacts;
  presences: Presences;
  signer: Signer;
}

/** A null version stands for a resource that the device lacks. */
function checkVersions(given: object = {}): Record<string, string> {
  return Object.fromEntries(
    Object.entries(given)
      .filter(([, version]) => version !== null)
      .map(([name, version]) => [
        check(ReportedName, name, ["A name in current_versions"]),
        check(ReportedName, version, ["current_versions", name]),
      ]),
  );
}

/** The server's origin as the caller reached it. Only that caller gets it, so a false header misleads nobody else. */
function serverOriginOf(c: RequestContext): string {
  const forwarded = (name: string): string | undefined => headerOf(c, `x-forwarded-${name}`)?.split(",")[0]?.trim();
  return `${forwarded("proto") === "https" ? "https" : "http"}://${forwarded("host") ?? new URL(c.req.url).host}`;
}

export function updateRoutes({ store, hub, streams, metrics }: AreaContext, services: UpdateServices): Routes {
  const { updates, releases, artifacts, presences, signer } = services;
  const checks = metrics.counter("update_checks", "Requests for updates, by whether any was offered.", "outcome");
  const reports = metrics.counter("device_reports", "Steps of an update that devices reported.", "step");

  async function updateOf(c: RequestContext, release: Published, nonce?: string): Promise<Update> {
    const key = await releases.keyOf(release);
    const { cdnUrl, sha256, sizeBytes } = release.artifact;
    const signedUrl = await artifacts.signedUrlOf(release);
    const storedPath = `/artifacts/${objectKeyOf(release)}`;
    return {
      resourceName: release.resourceName,
      version: release.version,
      cdnUrl: cdnUrl ?? serverOriginOf(c) + storedPath,
      storedPath: artifacts.holds(release) && !signedUrl ? storedPath : undefined,
      signedUrl,
      sha256,
      encryptionKey: key.toString("hex"),
      sizeBytes,
      manifest: signer.sign(release, key, nonce),
    };
  }

  const handlers: Handlers<typeof UPDATES_API> = {
    async "POST /get-update"({ body: { dev_stage: devStage, architecture, current_versions, nonce }, c }) {
      const inventory = { devStage, architecture, versions: checkVersions(current_versions) };
      const offers = await updates.offersTo(c.get("principal").serial, inventory, originOf(c));
      checks.inc({ outcome: offers.length > 0 ? "offered" : "current" });
      c.header("cache-control", "no-store");
      return Promise.all(offers.map((release) => updateOf(c, release, nonce)));
    },

    async "POST /updates/reports"({ body, c }) {
      const { serial } = c.get("principal");
      if (!serial) throw new Refusal("conflict", "A report is about a device; log in as one with POST /login.");
      const { dev_stage: devStage, architecture, resource_name: resourceName, version, step, detail } = body;
      await updates.report(serial, { devStage, architecture, resourceName, version, step, detail }, originOf(c));
      reports.inc({ step });
    },

    async "GET /updates/stream"({ query: { dev_stage: devStage, architecture }, c }) {
      const head = answerHead(c);
      if (head) return head;
      const { serial } = c.get("principal");
      if (serial) await presences.note(serial);
      const resumption = await streams.resumptionOf(c);
      const start = resumption.after ?? { sequence: await store.log.head() };
      const client = streams.open(c, "updates", resumption);
      hub
        .follow(client, releaseFeed({ devStage, architecture }), start)
        .catch((error: unknown) => client.fail("unavailable", messageOf(error)));
      return undefined;
    },
  };
  return routes(UPDATES_API, handlers, { requestsPerMinute: REQUESTS_PER_MINUTE });
}

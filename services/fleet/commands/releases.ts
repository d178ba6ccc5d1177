import { type Decision, Refusal, throwIfRefused } from "#domain/decision.js";
import { CATALOG_ID, catalogAggregate } from "#domain/fleet/catalog.js";
import type { Artifact, CatalogEvent, Published, Version } from "#domain/fleet/events.js";
import type { Rollout } from "#domain/fleet/releases.js";
import { checkUpload, obstacleTo, publish, reissue } from "#domain/fleet/releases.js";
import type { Catalog, Release } from "#domain/fleet/state.js";
import type { Blobs } from "#infra/blobs/blobs.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { type Entities, FRESH } from "#infra/event-log/entities/entities.js";
import type { Vault } from "#infra/secrets/vault.js";
import { summaryOf } from "#projections/fleet/releases.js";
import type { ReleaseSummary } from "#projections/fleet/schemas.js";
import { keyedDigest, withKeyedFingerprint } from "../../access/keyed-digest.js";

export interface NewRelease extends Version {
  artifact: Omit<Artifact, "secretId">;
  key: Buffer;
  plan?: Rollout;
}

export interface Releases {
  publish(release: NewRelease, origin: Origin): Promise<ReleaseSummary>;
  reissue(releaseId: string, plan: Rollout | undefined, origin: Origin): Promise<ReleaseSummary>;
  /** Carries out a decision about a release that exists. */
  steer(
    releaseId: string,
    origin: Origin,
    decide: (catalog: Catalog) => Decision<CatalogEvent>,
  ): Promise<ReleaseSummary>;
  /** As of this call. */
  current(): Promise<Catalog>;
  keyOf(release: Published): Promise<Buffer>;
}

export interface ReleaseSources {
  entities: Entities;
  vault: Vault;
  blobs: Blobs;
}

export function createReleases({ entities, vault, blobs }: ReleaseSources): Releases {
  const current = (): Promise<Catalog> => entities.read(catalogAggregate, CATALOG_ID, FRESH);

  /** Answers with the named release, or else with the one that the decision published. */
  const execute = (origin: Origin, decide: (catalog: Catalog) => Decision<CatalogEvent>, releaseId?: string) =>
    entities.execute(catalogAggregate, CATALOG_ID, origin, {
      decide,
      answer({ releases }, events) {
        const id = releaseId ?? events.find((event) => event.type === "ReleasePublished")?.releaseId;
        return summaryOf(releases.get(id ?? "") as Release);
      },
    });

  return {
    current,
    steer: (releaseId, origin, decide) => execute(origin, decide, releaseId),
    reissue: (releaseId, plan, origin) => execute(origin, (catalog) => reissue(catalog, releaseId, plan)),

    async publish({ key, ...release }, origin) {
      // The id derives from the key, so that no later request can overwrite it with another key.
      const artifact = { ...release.artifact, secretId: keyedDigest(vault, "artifact keys", key.toString("hex")) };
      if (!obstacleTo(await current(), release, artifact.cdnUrl)) {
        if (!artifact.cdnUrl) throwIfRefused(checkUpload(artifact.sizeBytes, await blobs.sizeOf(artifact.sha256)));
        await vault.put(`artifact ${artifact.secretId}`, key);
      }
      return execute(withKeyedFingerprint(vault, origin), (catalog) => publish(catalog, { ...release, artifact }));
    },

    async keyOf({ releaseId, artifact }) {
      const key = await vault.get(`artifact ${artifact.secretId}`);
      if (key) return key;
      throw new Refusal(
        "unavailable",
        `The key of ${releaseId} is gone from the secrets. Restore them, or withdraw it.`,
      );
    },
  };
}

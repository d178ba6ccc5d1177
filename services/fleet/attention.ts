import { fleetProjection } from "#projections/fleet/projection.js";
import { listNewestReleases } from "#projections/fleet/releases.js";
import type { ReleaseView } from "#projections/fleet/schemas.js";
import type { AreaContext } from "../area/area.js";
import { type AttentionItem, type AttentionQuery, viewOf } from "../notifications/attention.js";

/** Until then, it may only be that the first devices to try have failed. */
const FAILED_PATIENCE_MS = 600_000;

function itemOf(
  kind: string,
  release: ReleaseView,
  message: string,
  advice: string,
  patienceMs: number,
): AttentionItem {
  const { release_id, resource_name, version, dev_stage, architecture } = release;
  return {
    ...{ key: `${kind} ${release_id}`, kind, isUrgent: true, patienceMs, advice },
    subject: `${resource_name} ${version}`,
    message: `${message} It is for ${dev_stage} on ${architecture}.`,
    view: `${viewOf("fleet")}?release=${release_id}`,
  };
}

/** A release with no waves never stops by itself. */
function hasFailedEverywhere({ status, devices }: ReleaseView): boolean {
  return status === "completed" && devices.installed === 0 && devices.failed + devices.rolled_back > 0;
}

export async function listAttention({ readModels }: AreaContext, { scope }: AttentionQuery): Promise<AttentionItem[]> {
  if (scope) return [];
  const releases = await readModels.read(fleetProjection, listNewestReleases);
  return releases.flatMap((release) => {
    if (release.status === "stopped") {
      const advice = "An admin can resume it, or withdraw the release.";
      return itemOf("rollout_stopped", release, `The rollout has stopped. ${release.reason}`, advice, 0);
    }
    if (!hasFailedEverywhere(release)) return [];
    const advice = "An admin can retry it, or withdraw it.";
    return itemOf(
      "release_failed",
      release,
      "It has failed on every device that tried it.",
      advice,
      FAILED_PATIENCE_MS,
    );
  });
}

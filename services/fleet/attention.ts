import { fleetProjection } from "#projections/fleet/projection.js";
import { listReleases } from "#projections/fleet/releases.js";
import type { AreaContext } from "../area/area.js";
import { type AttentionItem, type AttentionQuery, viewOf } from "../notifications/attention.js";

export async function listAttention({ readModels }: AreaContext, { scope }: AttentionQuery): Promise<AttentionItem[]> {
  if (scope) return [];
  const { items } = await readModels.read(fleetProjection, (database) =>
    listReleases(database, { status: ["stopped"] }, { limit: 1000 }),
  );
  return items.map(({ release_id, resource_name, version, dev_stage, architecture, reason }) => ({
    ...{ key: `rollout_stopped ${release_id}`, kind: "rollout_stopped", isUrgent: true, patienceMs: 0 },
    subject: `${resource_name} ${version}`,
    message: `The rollout has stopped. ${reason} It is for ${dev_stage} on ${architecture}.`,
    advice: "An admin can resume it, or withdraw the release.",
    view: `${viewOf("fleet")}?release=${release_id}`,
  }));
}

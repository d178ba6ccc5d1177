import { censusOf } from "#projections/fleet/census.js";
import { fleetProjection } from "#projections/fleet/projection.js";
import type { AreaContext } from "../../area/area.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { forView } from "../../gateway/console/route-kit.js";
import type { App } from "../../gateway/context.js";

export function addFleetViewRoutes(app: App, { readModels }: AreaContext): void {
  app.get(
    "/console/fleet",
    forView({
      summary: "Count the devices, and the versions that they run",
      answer: {
        devices: 12,
        unseen: 1,
        versions: [{ resource_name: "detection_model", version: "2026-03", devices: 11 }],
      },
    }),
    allow(...READERS),
    async (c) => c.json(await readModels.read(fleetProjection, censusOf)),
  );
}

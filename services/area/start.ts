import type { Routes } from "../gateway/context.js";
import type { Area, AreaContext } from "./area.js";

export interface StartedAreas extends Pick<AreaContext, "use"> {
  areaRoutes: Routes[];
}

/** Starts each area with its settings, in their order. One that an earlier area uses starts when it is asked for. */
export async function startAreas(
  shared: Omit<AreaContext, "use">,
  settings: Map<Area, unknown>,
): Promise<StartedAreas> {
  const started = new Map<Area, Promise<{ routes: Routes[] }>>();
  function start(area: Area): Promise<{ routes: Routes[] }> {
    const starting = started.get(area) ?? area.start({ ...shared, use }, settings.get(area));
    started.set(area, starting);
    return starting;
  }
  // The map cannot say that each area's entry has that area's type.
  const use = start as AreaContext["use"];
  const areaRoutes: Routes[] = [];
  for (const area of settings.keys()) areaRoutes.push(...(await start(area)).routes);
  return { use, areaRoutes };
}

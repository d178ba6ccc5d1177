import type { AddRoutes, AreaContext } from "../../area/area.js";
import { addLogRoutes } from "../../audit/routes/console-routes.js";
import { addFleetRoutes } from "../../fleet/routes/console-routes.js";
import { addFlightRoutes } from "../../flights/routes/console-routes.js";
import { addOverviewRoutes } from "../../microscopes/routes/console/overview-routes.js";
import { addSessionRoutes } from "../../microscopes/routes/console/session-routes.js";
import { addChangesRoute } from "../../server/console/changes.js";
import { addFileRoutes } from "../../server/console/files.js";

export function consoleRoutes(context: AreaContext): AddRoutes {
  return (app, { streams }) => {
    addFileRoutes(app);
    addChangesRoute(app, context.store.log, streams);
    for (const add of [addOverviewRoutes, addSessionRoutes, addFlightRoutes, addFleetRoutes, addLogRoutes])
      add(app, context);
  };
}

import type { AddRoutes, AreaContext } from "../../area.js";

export function consoleRoutes(_context: AreaContext): AddRoutes {
  return () => {};
}

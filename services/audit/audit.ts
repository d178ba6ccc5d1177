import type { AddRoutes, AreaContext } from "../area.js";
import type { AuditSettings } from "../cli/audit-settings.js";
import type { ServiceHealth } from "../gateway/platform/health.js";

export interface Audit {
  addRoutes: AddRoutes;
  /** Present if this process mirrors the log. Answers from memory. */
  mirrorHealth?(): ServiceHealth;
}

export async function startAudit(_context: AreaContext, _settings: AuditSettings): Promise<Audit> {
  return { addRoutes() {} };
}

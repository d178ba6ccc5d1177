import { VERSION } from "#infra/process/version.js";
import type { LoaderEvent, Progress } from "./events.js";
import type { LoaderSettings, ProviderName } from "./settings.js";

export interface UpdateStatus {
  resource_name: string;
  version: string;
  step: Progress["step"];
  detail?: string;
  bytes?: number;
  size_bytes?: number;
  next_try_at?: string;
}

/** What `GET /status` answers. It holds no secret. */
export interface LoaderStatus {
  /** `degraded` after a round that could not reach its end; `error` then says why. */
  status: "ok" | "degraded";
  error: string | null;
  version: string;
  dev_stage: string;
  architecture: string;
  /** This and the next two are null until the credentials are open. */
  email: string | null;
  security_provider: ProviderName | null;
  sealed: boolean | null;
  last_check_at: string | null;
  versions: Record<string, string>;
  /** The last step of each resource since the loader began. */
  updates: UpdateStatus[];
}

const MAX_UPDATES = 200;

export function firstStatus({ devStage, architecture }: LoaderSettings): LoaderStatus {
  return {
    ...{ status: "ok", error: null, version: VERSION, dev_stage: devStage, architecture },
    ...{ email: null, security_provider: null, sealed: null, last_check_at: null, versions: {}, updates: [] },
  };
}

export function note(status: LoaderStatus, event: LoaderEvent): void {
  if (event.type === "unsealed")
    Object.assign(status, { email: event.email, security_provider: event.provider, sealed: event.isSealed });
  if (event.type === "checked")
    Object.assign(status, { versions: event.versions, last_check_at: new Date().toISOString() });
  if (event.type === "step") {
    const { resourceName: resource_name, version, step, detail, bytes, sizeBytes: size_bytes } = event;
    const others = status.updates.filter((update) => update.resource_name !== resource_name);
    status.updates = [...others, { resource_name, version, step, detail, bytes, size_bytes }].slice(-MAX_UPDATES);
    if (step === "installed") status.versions = { ...status.versions, [resource_name]: version };
  }
  if (event.type === "waiting") {
    const update = status.updates.find(({ resource_name }) => resource_name === event.resourceName);
    if (update) update.next_try_at = new Date(Date.now() + event.waitMs).toISOString();
  }
}

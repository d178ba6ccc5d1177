import type { Blobs } from "#infra/blobs/blobs.js";
import type { S3Settings } from "#infra/blobs/s3-shelf.js";
import type { Limits } from "#infra/input/limits.js";
import type { Stoppable } from "#infra/process/background.js";
import type { Hub } from "#infra/sse/hub.js";
import type { Core } from "../commands/core.js";
import type { App } from "../gateway/context.js";
import type { Streams } from "../gateway/http/streams.js";
import type { ReadModels } from "../projector/read-models.js";

/** What an area is started with. */
export interface AreaContext extends Core {
  readModels: ReadModels;
  blobs: Blobs;
  limits: Limits;
  /** The data folder. Other processes of the same installation have folders of their own. */
  folder: string;
  /** Where blobs lie, if not in the data folder. */
  s3?: S3Settings;
  /** FIELDCAST_SECRET_KEY, which all processes of an installation share. */
  secretKey: string;
  /** This process's. An area starts only the workers that are among them. */
  roles: readonly string[];
  /** Has the part stopped with the server, after the gateway and in reverse order. */
  keep<Part extends Stoppable>(part: Part): Part;
}

export type AddRoutes = (app: App, gateway: { hub: Hub; streams: Streams }) => void;

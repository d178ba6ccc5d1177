import * as v from "valibot";
import type { Logger } from "#infra/telemetry/logger.js";
import { allow } from "../../gateway/allow.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { query } from "../../gateway/http/input.js";
import { download } from "./download.js";

const TAR = "application/x-tar";

export interface BackupServices {
  backup(options: { withKeys: boolean }): AsyncIterable<Buffer>;
  logger: Logger;
}

export function addBackupRoute(app: App, { backup, logger }: BackupServices): void {
  app.get(
    "/backup",
    describe({
      area: "The log",
      summary: "Take a backup",
      details:
        "The log, the secrets and the blobs as of one moment, for `fieldcast restore`. It holds the secret key and the admin key if they lie in the data folder, unless `keys=false`.",
      contentType: TAR,
      answer: "(the archive)",
    }),
    allow(),
    query(v.object({ keys: v.optional(v.picklist(["true", "false"]), "true") })),
    (c) => {
      const withKeys = c.req.valid("query").keys === "true";
      const headers = { "content-type": TAR, "content-disposition": 'attachment; filename="fieldcast-backup.tar"' };
      const bytes = (): AsyncIterable<Buffer> => {
        logger.info({ actor: c.get("principal").actor, withKeys }, "A backup is being taken");
        return backup({ withKeys });
      };
      return download(c, { headers, bytes, logger });
    },
  );
}

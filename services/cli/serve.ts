import { relative } from "node:path";
import type { Command } from "commander";
import { print } from "#infra/process/output.js";
import { aborted, stopSignal } from "#infra/process/signals.js";
import { VERSION } from "#infra/process/version.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { ServeFlags } from "../server/settings.js";
import { connect } from "./remote.js";
import { addCommand } from "./usage.js";

export function addServe(program: Command): void {
  addCommand(
    program,
    "serve",
    "run the server, with its own NATS and Postgres unless NATS_URL and DATABASE_URL name others",
    ["serve --demo", "serve --host 0.0.0.0 --port 8080 --data-dir /var/lib/fieldcast"],
  )
    .option("--demo", "put simulated microscopes, a drone survey and a device to work")
    .option("--port <port>", "FIELDCAST_PORT; 8080 by default, and 0 takes a free one")
    .option("--host <address>", "FIELDCAST_HOST; 127.0.0.1 by default")
    .option("--data-dir <folder>", "FIELDCAST_DATA_DIR; .fieldcast by default")
    .option(
      "--roles <list>",
      "FIELDCAST_ROLES; any of gateway, dispatcher, steering, projector, tiler, localizer, detector, fleet, rabbitmq (with AMQP_URL), mirror (with ESDB_URL); all by default",
    )
    .action(serve);
}

async function serve(flags: ServeFlags & { demo?: boolean; json?: boolean }): Promise<void> {
  const stopped = stopSignal();
  // Loaded here, so that the client commands start without the drivers.
  const [{ readSettings }, { createLogger }, { startServer }] = await Promise.all([
    import("../server/settings.js"),
    import("#infra/telemetry/logger.js"),
    import("../server/server.js"),
  ]);
  // The demo tells its own story on the same terminal.
  const settings = readSettings(flags, flags.demo ? { FIELDCAST_LOG_LEVEL: "warn", ...process.env } : process.env);
  if (flags.demo && !settings.roles.includes("gateway"))
    throw new UsageError("--demo needs the gateway among --roles.");
  const logger = await createLogger(settings.logLevel);
  const server = await startServer(settings, logger);
  try {
    const { url, adminKey, isKeyNew } = server;
    const nearby = relative(process.env.INIT_CWD ?? ".", settings.folder.adminKey);
    const keyFile = nearby.startsWith("..") ? settings.folder.adminKey : nearby;
    if (flags.json) {
      print(
        JSON.stringify({
          status: "ready",
          url,
          version: VERSION,
          pid: process.pid,
          admin_key: isKeyNew ? adminKey : undefined,
        }),
      );
    } else {
      print(`Fieldcast ${VERSION} is ready at ${url} (API reference: ${url}/docs)`);
      if (isKeyNew) print(`Admin key, shown this once and kept in ${keyFile}: ${adminKey}`);
    }
    if (flags.demo) {
      const { runDemo } = await import("../demo/demo.js");
      await runDemo({
        client: connect({ url, key: adminKey }),
        url,
        key: adminKey,
        keyFile: settings.adminKey ? undefined : keyFile,
        folder: settings.folder.path,
        json: flags.json,
        stopped,
      }).catch((error: unknown) => logger.error({ err: error }, "The demo stopped; the server goes on"));
    }
    await aborted(stopped);
  } finally {
    await server.stop();
  }
}

import { relative } from "node:path";
import type { Command } from "commander";
import { print, show, table } from "#infra/process/output.js";
import { aborted, stopSignal } from "#infra/process/signals.js";
import { VERSION } from "#infra/process/version.js";
import type { Setting } from "#infra/settings/setting.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { connect } from "./remote.js";
import { addCommand, addSettingFlag } from "./usage.js";

type ServeFlags = { dataDir?: string; demo?: boolean; json?: boolean };

const loadSettings = async (): Promise<Setting[]> => (await import("../server/settings.js")).SERVER_SETTINGS;

export async function addServe(program: Command): Promise<void> {
  const command = addCommand(
    program,
    "serve",
    "run the server, with its own NATS and Postgres unless NATS_URL and DATABASE_URL name others",
    ["serve --demo", "serve --host 0.0.0.0 --port 8080 --data-dir /var/lib/fieldcast"],
  ).option("--demo", "put simulated microscopes, a drone survey and a device to work");
  addCommand(program, "settings", "list the server's variables, with their defaults", ["settings"]).action(
    printSettings,
  );

  // The flags are declared in the server's modules, which every other command starts without.
  if (process.argv.slice(2).find((word) => word !== "help" && !word.startsWith("-")) !== "serve") return;
  const stopped = stopSignal();
  for (const one of await loadSettings()) addSettingFlag(command, one);
  command.action((flags: ServeFlags) => serve(flags, stopped));
}

/** It never shows a value that is set, since many are secrets. */
async function printSettings(flags: { json?: boolean }): Promise<void> {
  const items = (await loadSettings()).map(({ variable, flag = null, fallback = null, help }) => ({
    variable,
    flag,
    default: fallback,
    help,
  }));
  show({ items }, flags, () =>
    table([["VARIABLE", "DEFAULT", "MEANING"], ...items.map((one) => [one.variable, one.default, one.help])]),
  );
}

async function serve(flags: ServeFlags, stopped: AbortSignal): Promise<void> {
  const [{ readSettings }, { createLogger }, { startServer }] = await Promise.all([
    import("../server/settings.js"),
    import("#infra/telemetry/logger.js"),
    import("../server/server.js"),
  ]);
  // The demo prints to the same terminal, so the log keeps quiet.
  const settings = readSettings(flags, flags.demo ? { FIELDCAST_LOG_LEVEL: "warn", ...process.env } : process.env);
  if (flags.demo && !settings.roles.includes("gateway"))
    throw new UsageError("--demo needs the gateway among --roles.");
  const logger = await createLogger(settings.logLevel);
  // The signal that stops the server may have ended an engine that was starting.
  const server = await startServer(settings, logger).catch((error: unknown) => {
    if (!stopped.aborted) throw error;
    logger.info({ err: error }, "Stopped before it was ready");
  });
  if (!server) return;
  try {
    const { url, adminKey, isKeyNew } = server;
    const nearby = relative(process.env.INIT_CWD ?? ".", settings.folder.adminKey);
    const keyFile = nearby.startsWith("..") ? settings.folder.adminKey : nearby;
    // Words that go to no terminal end up in a service's log. JSON is for the program that asked for it.
    const maySeeKeys = Boolean(flags.json || process.stdout.isTTY);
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
      if (isKeyNew && maySeeKeys) print(`Admin key, shown this once and kept in ${keyFile}: ${adminKey}`);
      else if (isKeyNew) print(`The admin key is in ${keyFile}`);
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
        maySeeKeys,
        stopped,
      }).catch((error: unknown) => logger.error({ err: error }, "The demo stopped; the server goes on"));
    }
    await aborted(stopped);
  } finally {
    await server.stop();
  }
}

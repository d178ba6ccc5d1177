import { execFileSync } from "node:child_process";
import {
  appendFileSync,
  chmodSync,
  chownSync,
  existsSync,
  mkdtempSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { pino } from "pino";
import type { Embedded } from "#infra/embedded/nats.js";
import { startPostgres } from "#infra/embedded/postgres.js";
import { freePort } from "#infra/process/ports.js";
import { copyEmptyPostgres } from "./postgres-template.js";
import { type Running, run } from "./processes.js";
import { type Need, temporaryFolder, until } from "./testing.js";

const PGBOUNCER_PROGRAM = "/usr/sbin/pgbouncer";
/** Neither Postgres nor PgBouncer runs as root. */
const NOBODY = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;

export const PGBOUNCER: Need = { missing: existsSync(PGBOUNCER_PROGRAM) ? undefined : "pgbouncer is not installed" };

export interface Listening {
  /** Of its superuser. */
  url: string;
  stop(): Promise<unknown>;
}

/** Runs the statements one after another, and gives the rows of the last. */
export async function runSql(url: string, ...statements: string[]): Promise<object[]> {
  const client = new pg.Client(url).on("error", () => {});
  await client.connect();
  try {
    let rows: object[] = [];
    for (const statement of statements) ({ rows } = await client.query(statement));
    return rows;
  } finally {
    await client.end();
  }
}

export function urlWith(url: string, parts: Partial<URL>): string {
  return Object.assign(new URL(url), parts).href;
}

/** A Postgres 18 apart from any server. `files` go into its data folder, and `postgresql.conf` is added to. */
export async function startOwnPostgres(files: Record<string, string | Buffer> = {}): Promise<Embedded> {
  const parent = temporaryFolder();
  await copyEmptyPostgres(parent);
  const folder = join(parent, "postgres");
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, "data", name);
    (name === "postgresql.conf" ? appendFileSync : writeFileSync)(path, content);
    chownSync(path, statSync(join(folder, "data")).uid, -1);
    chmodSync(path, 0o600);
  }
  return startPostgres({ folder, port: await freePort(), logger: pino({ level: "silent" }) });
}

/** Where `.ci/run` puts an older major version. */
export function olderPostgres(major: number): Need & { start(): Promise<Listening> } {
  const bin = join(tmpdir(), `fieldcast-ci-postgres-${major}`, "bin");
  return {
    missing: existsSync(join(bin, "postgres")) ? undefined : `Postgres ${major} is not in ${bin}`,
    async start() {
      const [folder, port] = [reachableFolder(), await freePort()];
      const setUp = ["--no-sync", "--auth=trust", "--encoding=UTF8", "--locale=C", "--username=postgres", folder];
      execFileSync(join(bin, "initdb"), setUp, { ...NOBODY, cwd: "/", stdio: "pipe" });
      const args = ["-D", folder, "-h", "127.0.0.1", "-p", `${port}`, "-k", "", "-F"];
      const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
      return listen(url, folder, run(join(bin, "postgres"), args, { user: NOBODY, cwd: "/" }), "SIGINT");
    },
  };
}

/** A real PgBouncer with one database for each mode of pooling, named after it. It asks Postgres for passwords. */
export async function startPgBouncer(upstream: string): Promise<Listening> {
  const [folder, port] = [reachableFolder(), await freePort()];
  const { port: serverPort, username, password, pathname } = new URL(upstream);
  const target = `host=127.0.0.1 port=${serverPort} dbname=${pathname.slice(1)} auth_user=${username}`;
  const config = `[databases]
${["session", "transaction", "statement"].map((mode) => `${mode} = ${target} pool_mode=${mode}`).join("\n")}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = ${join(folder, "users")}
default_pool_size = 30
server_round_robin = 1
`;
  writeFileSync(join(folder, "users"), `"${username}" "${password}"\n`);
  writeFileSync(join(folder, "pgbouncer.ini"), config);
  const running = run(PGBOUNCER_PROGRAM, [join(folder, "pgbouncer.ini")], { user: NOBODY, cwd: "/" });
  return listen(urlWith(upstream, { port: `${port}`, pathname: "session" }), folder, running, "SIGKILL");
}

function reachableFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "fieldcast-test-"));
  if (NOBODY) chownSync(folder, NOBODY.uid, NOBODY.gid);
  return folder;
}

async function listen(url: string, folder: string, running: Running, signal: NodeJS.Signals): Promise<Listening> {
  const stop = (): Promise<unknown> => running.end(signal).finally(() => rmSync(folder, { recursive: true }));
  const { child, output } = running;
  await until("it takes connections", () => child.exitCode !== null || runSql(url, "select").catch(() => false));
  if (child.exitCode !== null) throw new Error(`It did not start:\n${output.stderr}`);
  return { url, stop };
}

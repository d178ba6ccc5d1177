import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { isRunning } from "#infra/process/processes.js";
import { Api } from "./api.js";
import { copyEmptyPostgres } from "./postgres-template.js";
import { type Finished, fieldcast, type Running, type RunOptions } from "./processes.js";
import { type Tests, temporaryFolder, until } from "./testing.js";

export type Engine = "nats" | "postgres";

export interface ServerOptions {
  env?: NodeJS.ProcessEnv;
  args?: string[];
  dataDir?: string;
  /** Lets the server make its own database, as for a user. By default it finds an empty one. */
  runsInitdb?: boolean;
  /** Of another release, to run in place of this one. */
  checkout?: string;
}

/** The real `fieldcast serve` in a process of its own, on a temporary folder, with real engines. */
export class TestServer extends Api {
  readonly dataDir: string;
  readonly options: ServerOptions;
  process?: Running;

  constructor(options: ServerOptions = {}) {
    super("", "");
    this.options = options;
    this.dataDir = options.dataDir ?? join(temporaryFolder(), "data");
  }

  /** A later start takes the same port again. */
  async start(): Promise<this> {
    const { env, args = [], runsInitdb, checkout } = this.options;
    if (!this.process && !runsInitdb && !env?.DATABASE_URL && !existsSync(join(this.dataDir, "postgres")))
      await copyEmptyPostgres(this.dataDir);
    const port = this.url ? new URL(this.url).port : "0";
    this.process = fieldcast(["serve", "--json", "--port", port, "--data-dir", this.dataDir, ...args], {
      env,
      checkout,
    });
    const { child, output, finished } = this.process;
    await until("the server is ready", () => output.stdout.includes("\n") || child.exitCode !== null, 90_000);
    if (child.exitCode !== null) throw new Error(`The server did not start:\n${(await finished).stderr}`);
    this.url = JSON.parse(output.stdout.split("\n")[0] ?? "").url;
    this.key = env?.FIELDCAST_ADMIN_KEY ?? this.read("admin.key");
    return this;
  }

  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<Finished | undefined> {
    return this.process?.end(signal);
  }

  async restart(signal?: NodeJS.Signals): Promise<void> {
    await this.stop(signal);
    await this.start();
  }

  /** Starts a client command that finds this server through its data folder. */
  spawn(args: string[], options: RunOptions = {}): Running {
    return fieldcast(args, {
      cwd: join(this.dataDir, ".."),
      ...options,
      env: { FIELDCAST_DATA_DIR: this.dataDir, ...options.env },
    });
  }

  cli(...args: string[]): Promise<Finished> {
    return this.spawn(args).finished;
  }

  read(...path: string[]): string {
    return readFileSync(join(this.dataDir, ...path), "utf8").trim();
  }

  /** Undefined while the engine is not running. */
  pidOf(engine: Engine): number | undefined {
    const mark = JSON.parse(this.read(engine, "process.json"));
    return isRunning(mark) ? mark.pid : undefined;
  }

  signal(engine: Engine, signal: NodeJS.Signals): boolean {
    const pid = this.pidOf(engine);
    return pid !== undefined && process.kill(pid, signal);
  }

  get natsUrl(): string {
    const { listen, authorization } = JSON.parse(this.read("nats", "nats.conf"));
    return `nats://${authorization.user}:${authorization.password}@${listen}`;
  }

  get databaseUrl(): string {
    const port = (): string | undefined => this.read("postgres", "data", "postmaster.pid").split("\n")[3];
    return (
      this.options.env?.DATABASE_URL ??
      `postgres://fieldcast:${this.read("postgres", "password")}@127.0.0.1:${port()}/postgres`
    );
  }

  /** Another process on the same log and database. */
  peer(args: string[] = []): TestServer {
    const shared = {
      NATS_URL: this.natsUrl,
      DATABASE_URL: this.databaseUrl,
      FIELDCAST_ADMIN_KEY: this.key,
      FIELDCAST_SECRET_KEY: this.read("secret.key"),
    };
    return new TestServer({ env: { ...this.options.env, ...shared }, args });
  }

  async sql<Row extends object>(statement: string): Promise<Row[]> {
    const client = new pg.Client(this.databaseUrl).on("error", () => {});
    await client.connect();
    return client
      .query<Row>(statement)
      .then(({ rows }) => rows)
      .finally(() => client.end());
  }

  async caughtUp(): Promise<void> {
    const isCurrent = async (): Promise<boolean> => {
      const { services } = await this.get<{ services: { projections: Record<string, { lag: number | null }> } }>(
        "/health",
      );
      return Object.values(services.projections).every(({ lag }) => lag === 0);
    };
    await until("the read models have caught up", () => isCurrent().catch(() => false), 120_000);
  }

  /** Every row of every read model, once they have caught up. */
  async readModels(): Promise<Record<string, string[]>> {
    await this.caughtUp();
    const tables = await this.sql<{ name: string }>(
      "select tablename as name from pg_tables where schemaname = 'fieldcast' order by 1",
    );
    const dump: Record<string, string[]> = {};
    for (const { name } of tables) {
      dump[name] = (
        await this.sql<{ text: string }>(`select to_jsonb(t)::text as text from fieldcast.${name} t order by 1`)
      ).map(({ text }) => text);
    }
    return dump;
  }

  /** Drops the read models, and gives the rows that the log alone leads to. */
  async rebuild(): Promise<Record<string, string[]>> {
    await until("the schema is dropped", () => this.sql("drop schema fieldcast cascade").catch(() => undefined));
    return this.readModels();
  }
}

/** A server that runs for the whole of a test file. */
export function serverFor(test: Tests, options?: ServerOptions): TestServer {
  const server = new TestServer(options);
  test.before(async () => void (await server.start()));
  test.after(async () => {
    const { stderr = "" } = (await server.stop()) ?? {};
    const failure = stderr.split("\n").find((line) => line.includes("A request failed"));
    if (failure) throw new Error(`The server answered a request with 500: ${failure}`);
  });
  return server;
}

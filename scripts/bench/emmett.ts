import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { Api } from "#harness/api.js";
import { ROOT } from "#harness/checkout.js";
import { runSql, startOwnPostgres } from "#harness/postgres.js";
import { run } from "#harness/processes.js";
import type { TestServer } from "#harness/server.js";
import { until } from "#harness/testing.js";
import { treeCpuMs } from "./cpu.js";

export interface Emmett {
  api: Api;
  /** Of its server and its Postgres. */
  cpuMs(): number;
  sql(statement: string): Promise<object[]>;
  stop(): Promise<void>;
}

/** The columns and indexes of the read models that an instruction is written to. */
async function tablesOf(server: TestServer): Promise<string> {
  const names = "('instructions', 'instruction_steps')";
  const rows = await server.sql<{ statement: string }>(`
    select format('create table if not exists %I (%s)', table_name, string_agg(format('%I %s', column_name, data_type), ', ')) as statement, 1
    from information_schema.columns where table_schema = 'fieldcast' and table_name in ${names} group by table_name
    union all select replace(replace(indexdef, 'fieldcast.', ''), 'INDEX', 'INDEX IF NOT EXISTS'), 2
    from pg_indexes where schemaname = 'fieldcast' and tablename in ${names} order by 2`);
  return rows.map(({ statement }) => `${statement};`).join("\n");
}

/** On a Postgres of its own, of the same version and settings as the server's. */
export async function startEmmett(beside: TestServer): Promise<Emmett> {
  const [postgres, key] = [await startOwnPostgres(), randomUUID()];
  const program = run(process.execPath, [
    join(ROOT, "dist/scripts/bench/emmett-server.js"),
    postgres.url,
    key,
    await tablesOf(beside),
  ]);
  const port = await until("Emmett is ready", () => {
    if (program.child.exitCode !== null) throw new Error(program.output.stderr);
    return /^\d+$/m.exec(program.output.stdout)?.[0];
  });
  const sql = (statement: string): Promise<object[]> => runSql(postgres.url, statement);
  const [{ pid = 0 } = {}]: { pid?: number }[] = await sql(
    "select split_part(pg_read_file('postmaster.pid'), E'\\n', 1)::int as pid",
  );
  return {
    api: new Api(`http://127.0.0.1:${port}`, key),
    cpuMs: () => treeCpuMs(program.child.pid ?? 0) + treeCpuMs(pid),
    sql,
    stop: () => program.end().then(postgres.stop),
  };
}

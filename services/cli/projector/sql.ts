import { type Command, Option } from "commander";
import { readUsersFile } from "#infra/input/users-file.js";
import type { Row } from "#infra/postgres/analyst-query.js";
import { print, show, warn, writePaced } from "#infra/process/output.js";
import { asUsage, UsageError } from "#infra/settings/usage-error.js";
import type { Closing, Opening } from "../../projector/routes/api.js";
import { numberArgument } from "../arguments.js";
import { addRemoteCommand, connect, type RemoteFlags } from "../remote.js";
import { asCsv, asJson, asTable, type Format } from "./sql-formats.js";

type Flags = RemoteFlags & { timeout?: string } & Partial<
    Record<"csv" | "printUrl" | "printSetup" | "newPassword", boolean>
  >;

export function addSql(program: Command): void {
  addRemoteCommand(program, "sql [query]", "query the read models, as a role that can only read", [
    'sql "select status, count(*) from instructions group by 1"',
    "sql @report.sql --csv > report.csv",
    "sql --print-url",
  ])
    .addOption(new Option("--csv", "print CSV").conflicts("json"))
    .option("--timeout <seconds>", "the time limit; 30 by default, and 240 at most")
    .option("--print-url", "print the role's URL, for psql, pandas or Grafana")
    .option("--new-password", "shut out whoever has that URL, and print the new one")
    .option("--print-setup", "print what a superuser must run, if the server may not make the role")
    .action(async (query: string | undefined, flags: Flags) => {
      if ([query !== undefined, flags.printUrl, flags.newPassword, flags.printSetup].filter(Boolean).length !== 1)
        throw new UsageError(
          "Give one of: a query, @FILE, - for standard input, --print-url, --new-password, --print-setup.",
        );
      if (query !== undefined) return runQuery(textOf(query), flags);
      if (flags.printSetup) {
        const setup = await connect(flags).request("GET /sql/setup");
        return print(flags.json ? JSON.stringify(setup, null, 2) : setup.statements);
      }
      const access = await connect(flags).request(flags.printUrl ? "GET /sql/url" : "POST /sql/password");
      show(access, flags, ({ url }) => url);
      if (access.loopholes.length > 0)
        warn(`On this Postgres the role can also: ${access.loopholes.join("; ")}. See docs/analysts/sql-access.md.`);
    });
}

function textOf(query: string): string {
  return query === "-" || query.startsWith("@") ? asUsage(() => readUsersFile(query.replace(/^@/, ""))) : query;
}

async function runQuery(query: string, flags: Flags): Promise<void> {
  const body = { query, timeout_seconds: numberArgument(flags.timeout, "--timeout") };
  let format: Format | undefined;
  for await (const lines of linesOf(connect(flags).download("POST /sql", { body }))) {
    if (!format) {
      const { columns, behind }: Opening = JSON.parse(`${lines.shift()}]}`);
      if (behind.length > 0) warn(`These read models are behind the log: ${behind.join(", ")}.`);
      format = (flags.csv ? asCsv : flags.json ? asJson : asTable)(columns);
    }
    const closing: Closing | undefined = lines.at(-1)?.startsWith("]")
      ? JSON.parse(`{${lines.pop()?.slice(2)}`)
      : undefined;
    await writePaced(format.rows(lines.map((line): Row => JSON.parse(line.replace(/^,/, "")))));
    if (closing?.error) throw new Error(`${closing.error} The output is incomplete.`);
    if (closing) return writePaced(format.end(closing.row_count));
  }
  throw new Error("The answer broke off. The output is incomplete.");
}

/** Whole lines, as they arrive. */
async function* linesOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string[]> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const chunk of chunks) {
    const lines = decoder.decode(chunk, { stream: true }).split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    if (lines.length > 0) yield lines;
  }
}

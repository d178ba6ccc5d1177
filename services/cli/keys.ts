import type { Command } from "commander";
import { ROLES } from "#domain/access/roles.js";
import { show, table } from "#infra/process/output.js";
import { numberArgument } from "./arguments.js";
import { addRemoteCommand, connect, type RemoteFlags, unchecked } from "./remote.js";

type Flags = RemoteFlags &
  Partial<
    Record<
      | "role"
      | "name"
      | "agentId"
      | "requestsPerMinute"
      | "logBytesPerDay"
      | "expiresAt"
      | "agentIds"
      | "sessionIds"
      | "flightIds",
      string
    >
  >;

const idsIn = (list?: string): string[] | undefined => list?.split(",").flatMap((id) => id.trim() || []);

export function addKeys(program: Command): void {
  const keys = program.command("keys").alias("key").description("make, list and revoke keys");

  addRemoteCommand(keys, "create", "make a key and print it; it cannot be shown again", [
    "keys create --role agent --agent-id krios-1",
    "keys create --role pipeline --name relion --requests-per-minute 6000",
    "keys create --role analyst --name visitor --session-ids grid-7,grid-8 --expires-at 2030-03-09",
  ])
    .requiredOption("--role <role>", ROLES.join(", "))
    .option("--agent-id <id>", "the one agent that a key with the agent role is for")
    .option("--name <text>", "a name for people")
    .option("--expires-at <time>", "when it stops working, in UTC unless it has a zone; never by default")
    .option("--agent-ids <ids>", "limit it to the sessions of these agents, with commas")
    .option("--session-ids <ids>", "limit it to these sessions")
    .option("--flight-ids <ids>", "limit it to these flights")
    .option("--requests-per-minute <count>", "no limit by default")
    .option(
      "--log-bytes-per-day <bytes>",
      "the server's FIELDCAST_MAX_LOG_BYTES_PER_DAY by default; no limit for an admin",
    )
    .action(async (flags: Flags) => {
      const requests_per_minute = numberArgument(flags.requestsPerMinute, "--requests-per-minute");
      const log_bytes_per_day = numberArgument(flags.logBytesPerDay, "--log-bytes-per-day");
      const made = await connect(flags).request("POST /keys", {
        body: {
          role: unchecked(flags.role),
          name: flags.name,
          agent_id: flags.agentId,
          requests_per_minute,
          log_bytes_per_day,
          expires_at: flags.expiresAt,
          agent_ids: idsIn(flags.agentIds),
          session_ids: idsIn(flags.sessionIds),
          flight_ids: idsIn(flags.flightIds),
        },
      });
      show(made, flags, () => made.key);
    });

  addRemoteCommand(keys, "list", "list the keys", ["keys list"]).action(async (flags: Flags) =>
    show({ items: await connect(flags).list("GET /keys") }, flags, ({ items }) =>
      table([
        ["KEY ID", "ROLE", "AGENT", "NAME", "CREATED", "EXPIRES", "LIMITED TO"],
        ...items.map((one) => [
          one.key_id,
          one.role,
          one.agent_id,
          one.name,
          one.created_at,
          one.expires_at,
          one.agent_ids && ([one.agent_ids, one.session_ids, one.flight_ids].flat().join(", ") || "nothing"),
        ]),
      ]),
    ),
  );

  addRemoteCommand(keys, "revoke <key-id>", "revoke a key, and end its streams", ["keys revoke 3f9a1c07be52"]).action(
    async (id: string, flags: Flags) => {
      await connect(flags).request("DELETE /keys/:key_id", { params: { key_id: id } });
      show({ key_id: id, revoked: true }, flags, () => `Key ${id} is revoked.`);
    },
  );
}

import type { Command } from "commander";
import { messageOf } from "#infra/process/errors.js";
import { show } from "#infra/process/output.js";
import type { Answer } from "../client/api.js";
import { clientOver } from "../client/client.js";
import { createTransport } from "../client/node-transport.js";
import { addRemoteCommand, endpointOf, type RemoteFlags } from "./remote.js";

type Services = Omit<Answer<"GET /health">["services"], "projections">;

/** What a role cannot work without, besides the log. Commands and streams go on without a database. */
const NEEDS: Readonly<Record<string, keyof Services>> = {
  projector: "database",
  rabbitmq: "event_broker",
  mirror: "mirror",
};

async function obstaclesOf(flags: RemoteFlags): Promise<string[]> {
  // It tries nothing again, since a health check is repeated anyway.
  const client = clientOver(createTransport(endpointOf(flags)), 0);
  await client.request("GET /ready");
  const needs = (await client.request("GET /status")).configuration.roles.flatMap((role) => NEEDS[role] ?? []);
  if (needs.length === 0) return [];
  const { services } = await client.request("GET /health");
  return needs.flatMap((name) => (services[name]?.status === "down" ? services[name].details : []));
}

export function addHealth(program: Command): void {
  addRemoteCommand(
    program,
    "health",
    "exit 0 if a server's process can do the work of its roles, and else say why not",
    ["health"],
  ).action(async (flags: RemoteFlags) => {
    const obstacles = await obstaclesOf(flags).catch((error: unknown) => [messageOf(error)]);
    show({ healthy: obstacles.length === 0, obstacles }, flags, () => obstacles.join(" ") || "It can do its work.");
    if (obstacles.length > 0) process.exitCode = 1;
  });
}

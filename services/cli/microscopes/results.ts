import type { Command } from "commander";
import { show, table } from "#infra/process/output.js";
import { route } from "../../client/node-transport.js";
import { addRemoteCommand, allOf, call, type RemoteFlags } from "../remote.js";

type Parked = Record<"parked_id" | "message_id" | "session_id" | "parked_at", string | null>;

export function addResults(program: Command): void {
  const results = program.command("results").description("look after pipeline messages that wait for their session");

  addRemoteCommand(results, "parked", "list the parked messages", ["results parked"]).action(
    async (flags: RemoteFlags) =>
      show(await allOf<Parked>(flags, "/results/parked"), flags, ({ items }) =>
        table([
          ["PARKED ID", "MESSAGE", "SESSION", "SINCE"],
          ...items.map((one) => [one.parked_id, one.message_id, one.session_id, one.parked_at]),
        ]),
      ),
  );

  addRemoteCommand(results, "discard <parked-id...>", "stop waiting for these messages' sessions", [
    "results discard 7d0c52e1-93b4-8f6a-a1c8-2e5b9d04f377",
  ]).action(async (ids: string[], flags: RemoteFlags) => {
    for (const id of ids) await call(flags, "DELETE", route`/results/parked/${id}`);
    show({ discarded: ids }, flags, () => `Discarded ${ids.length}.`);
  });
}

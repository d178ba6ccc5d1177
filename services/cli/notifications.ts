import type { Command } from "commander";
import { show } from "#infra/process/output.js";
import { addRemoteCommand, connect, type RemoteFlags } from "./remote.js";

export function addNotifications(program: Command): void {
  const notifications = program.command("notifications").description("try where the server's notices go");

  addRemoteCommand(notifications, "test", "have the server send a trial notice by each channel", [
    "notifications test",
  ]).action(async (flags: RemoteFlags) => {
    const answer = await connect(flags).request("POST /notifications/test");
    show(answer, flags, ({ items }) => items.map(({ channel, detail }) => `${channel}: ${detail ?? "sent"}`));
    if (answer.items.some(({ sent }) => !sent)) process.exitCode = 1;
  });

  addRemoteCommand(notifications, "secret", "print the secret that signs the webhook's messages", [
    "notifications secret",
  ]).action(async (flags: RemoteFlags) =>
    show(await connect(flags).request("GET /notifications/secret"), flags, ({ secret }) => secret),
  );
}

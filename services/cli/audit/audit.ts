import type { Command } from "commander";
import { print } from "#infra/process/output.js";
import { addRemoteCommand, type RemoteFlags } from "../remote.js";
import type { VerifyFlags } from "./verify.js";

export function addAudit(program: Command): void {
  const audit = program.command("audit").description("sign, export and verify the event log");

  addRemoteCommand(audit, "checkpoint", "print a signed checkpoint of the whole log, to keep elsewhere", [
    "audit checkpoint > 2026-03-02.json",
  ]).action(async (flags: RemoteFlags) => {
    const { newCheckpoint } = await import("./server-log.js");
    print(JSON.stringify(await newCheckpoint(flags), null, 2));
  });

  addRemoteCommand(audit, "export <file>", "write the whole log as JSON Lines, closed by a signed checkpoint", [
    "audit export log.jsonl",
  ]).action(async (file: string, flags: RemoteFlags) => (await import("./export.js")).exportLog(file, flags));

  addRemoteCommand(
    audit,
    "verify [file]",
    "check the server's log, or an export with no server; exits 1 and names the first commit that is not as it was",
    ["audit verify", "audit verify log.jsonl --checkpoint 2026-03-02.json --public-key server.pub"],
  )
    .option(
      "--blobs",
      "also have the server read every blob that the log names, and name each that is missing or damaged",
    )
    .option("--checkpoint <file>", "an earlier checkpoint, or an earlier export, that the log must still agree with")
    .option("--public-key <key>", "the key that must have signed: 64 hex digits, or a file with them or with PEM")
    .action(async (file: string | undefined, flags: VerifyFlags) =>
      (await import("./verify.js")).verifyLog(file, flags),
    );

  addRemoteCommand(
    audit,
    "accept-loss",
    "go on with what is left of a damaged log: records the loss, and pauses sessions as a restore does",
    ["audit accept-loss"],
  ).action(async (flags: RemoteFlags) => (await import("./accept-loss.js")).acceptLoss(flags));
}

import { writeWhole } from "#infra/process/large-files.js";
import { counted, progressLine, show } from "#infra/process/output.js";
import { emptyChain, extend } from "../../audit/chain.js";
import { closingLine, commitLine } from "../../audit/export-lines.js";
import { type RemoteFlags, serversDisk } from "../remote.js";
import { commitsUpTo, newestCheckpoint } from "./server-log.js";

export async function exportLog(file: string, flags: RemoteFlags): Promise<void> {
  const checkpoint = await newestCheckpoint(flags);
  const chain = emptyChain();
  const progress = progressLine();
  async function* lines(): AsyncGenerator<string> {
    for await (const page of commitsUpTo(flags, checkpoint.position)) {
      let text = "";
      for (const message of page) {
        extend(chain, message);
        text += commitLine(message, chain.runningHash);
      }
      yield text;
      progress(`Exported ${chain.position} of ${checkpoint.position} commits`);
    }
    yield closingLine(checkpoint);
  }
  await writeWhole(file, lines(), { async accept() {}, serversDisk: serversDisk(flags) });
  if (chain.runningHash !== checkpoint.running_hash) {
    throw new Error(
      `${file} is written, but the log is not what the server signed for. Run fieldcast audit verify on the file.`,
    );
  }
  show({ file, commits: chain.position, checkpoint }, flags, () => [
    `Wrote ${counted(chain.position, "commit")} of log ${checkpoint.log_id} to ${file}.`,
    `Signed at ${checkpoint.time} with the key ${checkpoint.public_key}.`,
  ]);
}

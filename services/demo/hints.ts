import { print } from "#infra/process/output.js";
import type { Instruction } from "../agent/index.js";

/** Commands that work as printed, on an instruction that has just gone by. */
export function printHints(
  { url, keyFile, consoleLink }: { url: string; keyFile?: string; consoleLink: string },
  { instruction_id, session_id }: Instruction,
): void {
  const quoted = keyFile && (/^[\w./-]+$/.test(keyFile) ? keyFile : `'${keyFile.replaceAll("'", "'\\''")}'`);
  const curl = 'curl -H "X-API-Key: $KEY"';
  print(`
See it all in the console: ${consoleLink}

Or try these in another terminal:

  KEY=${quoted ? `$(cat ${quoted})` : "$FIELDCAST_ADMIN_KEY"}
  # Why was the last instruction sent?
  ${curl} ${url}/instructions/${instruction_id}/trace
  # Send one yourself, and watch it arrive here
  ${curl} ${url}/sessions/${session_id}/instructions -d '{"instruction_type":"hello","payload":{}}'
  # Follow the event log
  ${curl} -N '${url}/events/stream?from=now'
`);
}

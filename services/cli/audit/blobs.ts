import { check } from "#infra/input/schema.js";
import { counted, plain, progressLine } from "#infra/process/output.js";
import { linesIn } from "../../audit/lines.js";
import { BlobProgress, type FaultyBlob } from "../../blobs/schemas.js";
import { connect, type RemoteFlags } from "../remote.js";

export const REPAIR_ADVICE = "To repair one, send the same file again, or take it from an earlier backup.";

export function describeFault({ sha256, fault, what }: FaultyBlob): string {
  return plain(`Blob ${sha256} is ${fault}: ${what}.`);
}

interface BlobVerdict {
  checked: number;
  faulty: FaultyBlob[];
}

export function describeBlobs({ checked, faulty }: BlobVerdict): string[] {
  if (faulty.length === 0) return [`OK: the server has read ${counted(checked, "blob")}, and found no fault.`];
  return [...faulty.map(describeFault), `FAILED: ${faulty.length} of ${counted(checked, "blob")}. ${REPAIR_ADVICE}`];
}

/** Has the server read every blob that its log names. */
export async function verifyBlobs(flags: RemoteFlags): Promise<BlobVerdict> {
  const progress = progressLine();
  const found: FaultyBlob[][] = [];
  for await (const lines of linesIn(connect(flags).download("GET /audit/blobs"))) {
    for (const line of lines.filter(({ length }) => length > 0)) {
      const { checked, faulty, done } = check(BlobProgress, JSON.parse(line.toString()), ["the answer"]);
      found.push(faulty);
      if (done) return { checked, faulty: found.flat() };
      progress(`Checked ${checked} blobs`);
    }
  }
  throw new Error("The server broke off its check of the blobs. Its log says why.");
}

import { createPublicKey } from "node:crypto";
import { existsSync } from "node:fs";
import { Refusal } from "#domain/decision.js";
import { isJsonObject, type Json } from "#domain/json.js";
import { parseJson } from "#infra/input/json.js";
import { check } from "#infra/input/schema.js";
import { formatTime, parseTime } from "#infra/input/time.js";
import { readUsersFile } from "#infra/input/users-file.js";
import { messageOf } from "#infra/process/errors.js";
import { readChunks, sizeOfFile } from "#infra/process/large-files.js";
import { counted, plain, progressLine, show } from "#infra/process/output.js";
import { asUsage, UsageError } from "#infra/settings/usage-error.js";
import { hexOfKey } from "../../audit/checkpoint.js";
import { readExport } from "../../audit/export-lines.js";
import { Checkpoint } from "../../audit/schemas.js";
import { type Verdict, type Verification, verify, type Witness } from "../../audit/verify.js";
import type { RemoteFlags } from "../remote.js";
import { describeBlobs, verifyBlobs } from "./blobs.js";
import { commitsUpTo, knownDamage, newestCheckpoint } from "./server-log.js";

export type VerifyFlags = RemoteFlags & { checkpoint?: string; publicKey?: string; blobs?: boolean };

export async function verifyLog(file: string | undefined, flags: VerifyFlags): Promise<void> {
  if (flags.blobs && file !== undefined) throw new UsageError("--blobs needs a server: an export holds no blobs.");
  const publicKey = flags.publicKey === undefined ? undefined : publicKeyOf(flags.publicKey);
  const kept = flags.checkpoint === undefined ? undefined : asUsage(() => witnessIn(flags.checkpoint ?? ""));
  const witnesses = kept ? [kept] : [];
  const progress = progressLine();
  const shared = { witnesses, publicKey, onProgress: (commits: number) => progress(`Checked ${commits} commits`) };
  const verdict = await (file === undefined ? verifyLive(flags, shared) : verify({ ...shared, ...exportIn(file) }));
  const { finding = null, checkpoint = null } = verdict;
  const notProven = finding ? [] : doubtsOf(verdict, kept, publicKey);
  // Only a sound log can say which blobs there should be.
  const blobs = flags.blobs && !finding ? await verifyBlobs(flags) : undefined;
  const ok = !finding && !blobs?.faulty.length;
  if (!ok) process.exitCode = 1;
  show(
    { ok, commits: checkpoint?.position ?? verdict.commits, finding, checkpoint, not_proven: notProven, blobs },
    flags,
    ({ commits }) => [
      ...(finding
        ? [`FAILED: ${finding.message}`]
        : [
            `OK: ${counted(commits, "commit")} of log ${checkpoint?.log_id}, as signed at ${checkpoint?.time}.`,
            ...(kept ? [`The first ${kept.checkpoint.position} are as ${kept.name} has them.`] : []),
            ...notProven.map((doubt) => `Not proven: ${doubt}`),
          ]),
      ...(blobs ? describeBlobs(blobs) : []),
    ],
  );
}

/** A cut log agrees with itself, and perhaps with every checkpoint. So the server's own word that it is damaged comes first. */
async function verifyLive(flags: RemoteFlags, shared: Omit<Verification, "source">): Promise<Verdict> {
  const [read] = await Promise.allSettled([readLive(flags, shared)]);
  // After the reading, which may be what brings the damage to light.
  const finding = await knownDamage(flags);
  if (read.status === "fulfilled") return { ...read.value, finding: finding ?? read.value.finding };
  if (!finding) throw read.reason;
  return { commits: 0, losses: [], finding };
}

async function readLive(flags: RemoteFlags, shared: Omit<Verification, "source">): Promise<Verdict> {
  const checkpoint = await newestCheckpoint(flags);
  const witnesses = [...shared.witnesses, { name: "the server's checkpoint", checkpoint }];
  // One more than is signed for, which tells an insertion from a rewrite.
  const upTo = Math.max(...witnesses.map((witness) => witness.checkpoint.position)) + 1;
  return verify({ ...shared, witnesses, source: () => commitsUpTo(flags, upTo) });
}

function exportIn(file: string): Pick<Verification, "source" | "isExport"> {
  asUsage(() => sizeOfFile(file));
  return { isExport: true, source: () => readExport(readChunks(file)) };
}

function doubtsOf({ checkpoint, losses }: Verdict, kept?: Witness, publicKey?: string): string[] {
  const doubts = losses.map(
    ({ position, actor, description }) =>
      `what was lost before commit ${position}, in which ${plain(actor)} accepted this: ${plain(description)}`,
  );
  if (!publicKey) {
    const reason = kept
      ? `was taken on trust from ${kept.name}`
      : "came with the data, and anyone who rewrote that could sign it anew";
    doubts.push(`who signed. The key ${checkpoint?.public_key} ${reason}. Name the server's key with --public-key.`);
  }
  if (!kept)
    doubts.push(
      "that the key's holder did not rewrite or shorten the log before signing. Give an earlier --checkpoint that you kept.",
    );
  return doubts;
}

/** The file holds a checkpoint, or is an export that ends in one. */
function witnessIn(path: string): Witness {
  const text = readUsersFile(path).trim();
  const closing = text.lastIndexOf('{"checkpoint":');
  const value = parseJson(closing > 0 ? text.slice(closing) : text, path, 8);
  try {
    const given = (isJsonObject(value) && value.checkpoint) || value;
    const checkpoint = check(Checkpoint, withTimeAsSigned(given), ["checkpoint"]);
    return { name: `the checkpoint in ${path}`, checkpoint };
  } catch (error) {
    throw new Refusal("invalid", `${path} holds no checkpoint: ${messageOf(error)}`);
  }
}

/** A database or script that kept the checkpoint may spell its time another way. */
function withTimeAsSigned(given: Json): Json {
  if (!isJsonObject(given)) return given;
  const timeMs = parseTime(String(given.time));
  return timeMs === undefined ? given : { ...given, time: formatTime(timeMs) };
}

/** 64 hex digits or PEM, given outright or in a file. */
function publicKeyOf(given: string): string {
  const text = (existsSync(given) ? asUsage(() => readUsersFile(given)) : given).trim();
  if (/^[0-9a-f]{64}$/i.test(text)) return text.toLowerCase();
  try {
    const key = createPublicKey(text);
    if (key.asymmetricKeyType === "ed25519") return hexOfKey(key);
  } catch {
    // It is refused below.
  }
  throw new UsageError(
    "--public-key must be the 64 hex digits of a checkpoint's public_key, or a file that holds them or an Ed25519 key in PEM.",
  );
}

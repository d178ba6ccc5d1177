import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { hashOf } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import type { Bucket } from "#infra/event-log/nats/buckets.js";
import { formatTime } from "#infra/input/time.js";
import { shareFresh, within } from "#infra/process/waiting.js";
import type { Logger } from "#infra/telemetry/logger.js";
import { emptyChain, extend } from "./chain.js";
import { chainOf, isSigned, type Signer } from "./checkpoint.js";
import { Checkpoint, STILL_HASHING } from "./schemas.js";
import { readWithStandIns } from "./stand-ins.js";

const LAST = "checkpoint";
const ANSWER_WITHIN_MS = 10_000;

/**
 * Signs checkpoints. Each goes on from the one before, so it costs only the commits since, and a commit that is
 * changed after it was first signed for is never signed for again.
 */
export interface Notary {
  /** Covers all that was in the log at the call. Refuses as `conflict` if the log has lost what was last signed. */
  sign(): Promise<Checkpoint>;
  /** Like `sign`, but refuses as `unavailable` rather than wait long. The work goes on. */
  signSoon(): Promise<Checkpoint>;
  /** The newest that was signed before, whatever has become of the log. */
  last(): Promise<Checkpoint | undefined>;
}

export interface NotaryOptions {
  log: EventLog;
  bucket: Bucket;
  signer: Signer;
  logger: Logger;
  stopped: AbortSignal;
}

export function createNotary({ log, bucket, signer, logger, stopped }: NotaryOptions): Notary {
  let own: Checkpoint | undefined;
  let hashed = 0;

  /** Whoever can write to NATS can write to the bucket, so what it holds counts only under this log's own signature. */
  async function stored(): Promise<Checkpoint | undefined> {
    const entry = await bucket.get(LAST);
    if (!entry) return undefined;
    const { success, output } = v.safeParse(v.pipe(v.string(), v.parseJson(), Checkpoint), entry.value.toString());
    if (success && output.public_key === signer.publicKey && output.log_id === log.id && isSigned(output))
      return output;
    logger.warn("The stored checkpoint is not one that this server signed; it is ignored");
    return undefined;
  }

  const last: Notary["last"] = async () => own ?? (await stored());

  /** Asks NATS, since this process may remember a commit that the log has lost. */
  async function isInLog({ position, commit_hash }: Checkpoint): Promise<boolean> {
    for await (const [commit] of log.readStored({ after: position - 1, upTo: position }))
      return commit !== undefined && hashOf(commit.bytes) === commit_hash;
    return false;
  }

  function refuseIfDamaged(): void {
    const { damage } = log.guard;
    if (damage) throw new Refusal("conflict", `${damage.description} No new checkpoint is signed.`);
  }

  const sign = shareFresh(async () => {
    refuseIfDamaged();
    const before = await last();
    if (before && before.position > 0 && !(await isInLog(before))) {
      throw new Refusal(
        "conflict",
        `The log no longer holds commit ${before.position} as this server signed it at ${before.time}, so no new checkpoint is signed. Run fieldcast audit verify.`,
      );
    }
    const chain = before ? chainOf(before) : emptyChain();
    for await (const page of readWithStandIns(log, { after: chain.position, upTo: await log.head() })) {
      if (stopped.aborted) throw new Refusal("unavailable", "The server is stopping.");
      for (const message of page) extend(chain, message);
      hashed = chain.position;
    }
    refuseIfDamaged();
    const checkpoint = signer.sign(log.id, chain, formatTime(Date.now()));
    if (checkpoint.position !== before?.position) await bucket.put(LAST, JSON.stringify(checkpoint));
    own = checkpoint;
    return checkpoint;
  });

  const late = (): Refusal =>
    new Refusal("unavailable", `${STILL_HASHING}: it is at commit ${hashed} of ${log.position}.`);
  return { sign, last, signSoon: () => within(ANSWER_WITHIN_MS, sign(), late) };
}

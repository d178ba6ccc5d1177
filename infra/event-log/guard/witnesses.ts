import type { Mark } from "../log/cursor.js";
import type { EventLog } from "../log/log.js";
import type { Bucket } from "../nats/buckets.js";

/**
 * Copies of the log's history that lie outside NATS, such as a read model. Their marks do not say which log or epoch
 * they are from, so a copy's word counts only once it has been enlisted in this one.
 */
export interface Witnesses {
  /**
   * Whether the copy may be built on. Refuses, and stops the process, if it shows that the log has lost commits.
   * `name` fits into a sentence: "the maps read models".
   */
  consult(name: string, readMark: () => Promise<Mark | undefined>): Promise<boolean>;
  /** The copy is empty, or was made from the log as it is now. */
  enlist(name: string): Promise<void>;
}

/** `isOfEarlierRelease` is for a log that may have had copies before any was enlisted. */
export function witnessesIn(bucket: Bucket, log: EventLog, isOfEarlierRelease: boolean): Witnesses {
  const { guard } = log;
  const current = `${log.id} ${guard.epoch}`;
  const isEnlisted = async (name: string): Promise<boolean> =>
    (await bucket.get(`witness ${name}`))?.value.toString() === current;
  return {
    async consult(name, readMark) {
      // In this order: another process may empty the copy and enlist it in between.
      const counts = (await isEnlisted(name)) || (isOfEarlierRelease && guard.epoch === 0);
      const mark = await readMark();
      const isHeld = mark !== undefined && (await log.holds(mark));
      if (mark && !isHeld && counts) await guard.check({ witness: name, sequence: mark.sequence });
      guard.throwIfHalted();
      // One from before a loss was accepted may hold the effects of a commit that is gone from the middle.
      return isHeld && (counts || guard.epoch === 0 || mark.sequence === 0);
    },
    async enlist(name) {
      if (!(await isEnlisted(name))) await bucket.put(`witness ${name}`, current);
    },
  };
}

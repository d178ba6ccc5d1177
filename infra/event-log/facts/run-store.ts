// The index as NATS holds it: the list of its runs under one key, and each run in parts.

import { hash } from "node:crypto";
import * as v from "valibot";
import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import type { Disk } from "../../process/reserve.js";
import type { Broker } from "../nats/broker.js";
import type { Bucket } from "../nats/buckets.js";
import { getInfo, getMessage } from "../nats/leader-reads.js";
import type { Run } from "./run-list.js";
import { isSound, PAGE_BYTES, PAGES_IN_PART, pagesIn } from "./run-pages.js";

export const RUNS_BUCKET = "fieldcast_runs";
const STREAM = `KV_${RUNS_BUCKET}`;
/** A run of up to this many parts may use the disk's reserve, since new facts would otherwise pile up in memory. */
const RESERVED_PARTS = 16;

const Count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const StoredList = v.pipe(
  v.string(),
  v.parseJson(),
  v.array(
    v.object({
      name: v.string(),
      after: Count,
      upTo: v.object({ sequence: Count, hash: v.string() }),
      entries: Count,
      pages: Count,
    }),
  ),
);

/** NATS has no sound copy of a part. Usually its run has just been merged into another. */
export class PartLost extends Error {
  readonly run: Run;

  constructor(run: Run, number: number) {
    super(`Part ${number} of the index's run ${run.name} is missing or damaged.`);
    this.run = run;
  }
}

export interface RunStore {
  /** Begins the name of each run of this list. */
  family: string;
  /** As of this call. A list that is damaged counts as empty. */
  list(): Promise<Run[]>;
  /** Tries until the list is what `change` made of it, or `change` gives undefined. Gives the list. */
  update(change: (runs: Run[]) => Run[] | undefined): Promise<Run[]>;
  part(run: Run, number: number): Promise<Buffer>;
  putPart(name: string, number: number, part: Buffer): Promise<void>;
  /** Of every stored run, listed or not, and of any family. */
  names(): Promise<string[]>;
  remove(name: string): Promise<void>;
  removeList(family: string): Promise<void>;
}

/**
 * A release that derives other facts has an index of its own. While a cluster is upgraded, a newer process that started
 * from the runs of an older one would lack its facts for good.
 */
export function familyOf(logId: string, epoch: number, aggregates: Aggregate<unknown, DomainEvent>[]): string {
  const versions = aggregates.flatMap(({ kind, factsVersion = 1 }) =>
    factsVersion > 1 ? `${kind} ${factsVersion}` : [],
  );
  return hash("sha256", [logId, epoch, ...versions.sort()].join()).slice(0, 12);
}

/** Parts have subjects of their own, so that a run can be removed at once and leave no trace in NATS's memory. */
export function runsIn(broker: Broker, bucket: Bucket, family: string, disk?: Disk): RunStore {
  const { admin, jetstream, call } = broker;
  const subjectOf = (name: string, number: number | "*"): string => `$KV.${RUNS_BUCKET}.${name}.${number}`;

  async function read(): Promise<{ runs: Run[]; revision: number }> {
    const entry = await bucket.get(family);
    const { success, output } = v.safeParse(StoredList, entry?.value.toString());
    const isWhole = success && output.every(({ after }, index) => after === (output[index - 1]?.upTo.sequence ?? 0));
    return { runs: isWhole ? output : [], revision: entry?.revision ?? 0 };
  }

  return {
    family,
    list: async () => (await read()).runs,
    async update(change) {
      for (;;) {
        const { runs, revision } = await read();
        const changed = change(runs);
        if (!changed || (await bucket.replace(family, JSON.stringify(changed), revision))) return changed ?? runs;
      }
    },
    async part(run, number) {
      const message = await getMessage(broker, STREAM, { last_by_subj: subjectOf(run.name, number) });
      const part = Buffer.from(message?.bytes ?? []);
      const first = number * PAGES_IN_PART;
      const isWhole = part.length === Math.min(PAGES_IN_PART, run.pages - first) * PAGE_BYTES;
      if (isWhole && pagesIn(part).every((page, index) => isSound(run, first + index, page))) return part;
      throw new PartLost(run, number);
    },
    async putPart(name, number, part) {
      disk?.requireRoomForLog();
      if (number >= RESERVED_PARTS) disk?.requireRoom("a merge of the index", part.length);
      await call(() => jetstream.publish(subjectOf(name, number), part));
    },
    async names() {
      const { subjects = {} } = (await getInfo(broker, STREAM, { subjects_filter: subjectOf("*", 0) })).state;
      return Object.keys(subjects).map((subject) => subject.split(".")[2] ?? "");
    },
    remove: async (name) => void (await call(() => admin.streams.purge(STREAM, { filter: subjectOf(name, "*") }))),
    removeList: (other) => bucket.put(other, "[]"),
  };
}

// Holds the log, as NATS has it now, against what is known of it from elsewhere.
import {
  addSpan,
  LOSSES_ID,
  type LossEvent,
  type Losses,
  lossesAggregate,
  nameCommits,
  overlaps,
  type Span,
  sizeOf,
} from "#domain/audit/losses.js";
import { decodeCommit, hashOf } from "../log/commit.js";
import type { LogState, Store } from "../log/store.js";
import { subjectOf } from "../log/streams.js";
import type { Claim } from "./claims.js";

export const LOSSES_SUBJECT = subjectOf({ kind: lossesAggregate.kind, entityId: LOSSES_ID });

export interface Damage {
  kind: "cut" | "removed" | "rewritten" | "other_log";
  /** The first commit that is missing, where that can be known. */
  position: number | null;
  /** A sentence. It names no entity, since /health is public. */
  description: string;
  /** The word that the log contradicts, unless the log shows the damage by itself. */
  claim?: Claim;
}

export interface Examination {
  logId: string;
  /** That of the last restore or accepted loss, or 0. */
  epoch: number;
  head: number;
  losses: Losses;
  /** NATS still counts a commit whose loss was accepted, so the damaged bytes are still in its files. */
  hasDamagedBytes: boolean;
  damage?: Damage;
}

export interface Examiner {
  /** The claims must have been made before the call, or a commit that is newer than the answer would seem lost. */
  examine(claims: Claim[]): Promise<Examination>;
  /** An examination fetches only the commits that the one before did not. After this, the next fetches all. */
  forget(): void;
}

export function createExaminer(store: Store): Examiner {
  let recorded = { upTo: 0, losses: lossesAggregate.initialState() };
  let hashes = new Map<number, string | undefined>();

  async function readLosses(): Promise<Losses> {
    const upTo = (await store.lastOn(LOSSES_SUBJECT))?.sequence ?? 0;
    if (upTo === recorded.upTo) return recorded.losses;
    const losses = lossesAggregate.initialState();
    for await (const page of store.pages(LOSSES_SUBJECT, 0, upTo))
      for (const { body, stamp } of page.flatMap((message) => decodeCommit(store.logId, message, () => []).events))
        lossesAggregate.evolve(losses, body as LossEvent, stamp);
    recorded = { upTo, losses };
    return losses;
  }

  async function hashesAt(sequences: number[]): Promise<Map<number, string | undefined>> {
    const hashAt = async (sequence: number): Promise<[number, string | undefined]> => {
      const message = hashes.get(sequence) ? undefined : await store.at(sequence);
      return [sequence, message ? hashOf(message.bytes) : hashes.get(sequence)];
    };
    hashes = new Map(await Promise.all([...new Set(sequences)].map(hashAt)));
    return hashes;
  }

  async function holesIn({ missing }: LogState, losses: Losses): Promise<Damage | undefined> {
    const count = missing - sizeOf(losses.missing);
    if (count <= 0) return undefined;
    const spans: Span[] = [];
    for (const sequence of await store.missing()) if (!overlaps(losses.missing, sequence)) addSpan(spans, sequence);
    const lacking = spans.length > 0 ? nameCommits(spans) : `${count} of its commits`;
    return { kind: "removed", position: spans[0]?.[0] ?? null, description: `The event log lacks ${lacking}.` };
  }

  return {
    forget() {
      recorded = { upTo: 0, losses: lossesAggregate.initialState() };
      hashes = new Map();
    },
    async examine(claims) {
      const [state, losses] = await Promise.all([store.state(), readLosses()]);
      const { logId, head } = state;
      const epoch = Math.max(state.restoredEpoch, losses.epoch);
      const binding = claims
        .filter((claim) => claim.epoch >= epoch && claim.sequence > 0)
        .sort((one, other) => other.sequence - one.sequence);
      const found = await hashesAt(binding.flatMap(({ sequence }) => (sequence <= head ? sequence : [])));
      const broken = binding.flatMap((claim) => breachOf(claim, state, found.get(claim.sequence)) ?? []);
      const damage =
        unfinishedIn(losses) ??
        broken.find(({ kind }) => kind !== "removed") ??
        (await holesIn(state, losses)) ??
        broken[0];
      return { logId, epoch, head, losses, hasDamagedBytes: state.missing < sizeOf(losses.missing), damage };
    },
  };
}

function unfinishedIn({ unfinished }: Losses): Damage | undefined {
  if (!unfinished) return undefined;
  const description = `The acceptance of a loss was begun, and has not finished. ${unfinished.description}`;
  return { kind: "removed", position: null, description };
}

/** `hash` is that of the message which the log has at the claim's position. */
function breachOf(claim: Claim, { logId, head }: LogState, hash: string | undefined): Damage | undefined {
  const { witness, sequence } = claim;
  const damage = (kind: Damage["kind"], position: number | null, description: string): Damage => ({
    ...{ kind, position, description, claim },
  });
  if (claim.logId !== logId) {
    const had = `Log ${claim.logId} had reached commit ${sequence}, according to ${witness}`;
    return damage("other_log", null, `The event log is gone. ${had}, but NATS now holds log ${logId}.`);
  }
  if (sequence > head) {
    const ends = `it ends at commit ${head}, but had reached ${sequence} according to ${witness}`;
    return damage("cut", head + 1, `The event log lacks ${nameCommits([[head + 1, sequence]])}: ${ends}.`);
  }
  if (!hash) return damage("removed", sequence, `The event log lacks commit ${sequence}: NATS cannot read it.`);
  if (hash === (claim.hash ?? hash)) return undefined;
  const other = `its commit ${sequence} is not the one that it had, according to ${witness}`;
  return damage("rewritten", null, `The event log was rewound and written again: ${other}.`);
}

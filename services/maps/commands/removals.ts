import { Refusal } from "#domain/decision.js";
import { addUnder } from "#domain/lists.js";
import { nameOf } from "#domain/maps/mercator.js";
import { type Copy, copyName, planRemoval, sheetOf } from "#domain/maps/tiles.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { formatTime } from "#infra/input/time.js";
import type { Database } from "#infra/postgres/database.js";
import { copiesOfImport, type StoredCopy, surplusDownloads } from "#projections/maps/tiles.js";
import type { Sweeper } from "../../blobs/sweeper.js";
import type { Copies } from "./copies.js";

/** Copies that are looked up in one round, and tiles whose removals share a commit. */
const [ROUND, AT_ONCE] = [5000, 200];
const DAY_MS = 86_400_000;

export interface Removed {
  removed: number;
  sizeBytes: number;
  /** Other imports that lost edge tiles, which had been merged with those of the removed one. */
  importAgain: string[];
}

export interface CacheLimits {
  olderThanDays?: number;
  maxBytes?: number;
}

export interface Removals {
  removeImport(name: string, origin: Origin): Promise<Removed>;
  /** Of downloads, oldest first. Imports stay. */
  clearCache(limits: CacheLimits, origin: Origin, signal?: AbortSignal): Promise<Removed>;
}

type Read = <Answer>(query: (database: Database) => Promise<Answer>) => Promise<Answer>;

/** The read model finds the copies, and the log has the last word on each. What is broken off can be run again. */
export function createRemovals(copies: Copies, sweeper: Sweeper, read: Read): Removals {
  async function removeFromSheet(doomed: StoredCopy[], origin: Origin): Promise<Copy[]> {
    const names = new Set(doomed.map((copy) => copyName(copy, copy.revision)));
    const tiles = [...new Map(doomed.map((copy) => [nameOf(copy), copy])).values()];
    for (;;) {
      const plans = [];
      for (const tile of tiles)
        plans.push(...planRemoval(await copies.of(tile), (copy) => names.has(copyName(copy, copy.revision))));
      if (
        await copies.record(
          plans.map(({ removal }) => removal),
          origin,
        )
      )
        return plans.map(({ copy }) => copy);
    }
  }

  async function removeAll(find: (database: Database) => Promise<StoredCopy[]>, origin: Origin, signal?: AbortSignal) {
    const importNames = new Set<string>();
    let [removed, sizeBytes] = [0, 0];
    for (;;) {
      const sheets = new Map<string, StoredCopy[]>();
      for (const copy of await read(find)) addUnder(sheets, sheetOf(copy), copy);
      const gone: Copy[] = [];
      for (const sheet of sheets.values())
        while (sheet.length > 0 && !signal?.aborted)
          gone.push(...(await removeFromSheet(sheet.splice(0, AT_ONCE), origin)));
      if (gone.length === 0) return { removed, sizeBytes, importNames };
      await sweeper.sweep(gone.map(({ sha256 }) => sha256));
      removed += gone.length;
      for (const copy of gone) {
        sizeBytes += copy.sizeBytes;
        if (copy.source === "import") importNames.add(copy.importName ?? "");
      }
    }
  }

  return {
    async removeImport(name, origin) {
      const { importNames, ...sums } = await removeAll((database) => copiesOfImport(database, name, ROUND), origin);
      if (sums.removed === 0)
        throw new Refusal("not_found", `There is no import named "${name}". fieldcast maps imports lists them.`);
      return { ...sums, importAgain: [...importNames].filter((other) => other !== name) };
    },
    async clearCache({ olderThanDays, maxBytes }, origin, signal) {
      const since = olderThanDays === undefined ? undefined : formatTime(Date.now() - olderThanDays * DAY_MS);
      const { removed, sizeBytes } = await removeAll(
        (database) => surplusDownloads(database, { since, maxBytes }, ROUND),
        origin,
        signal,
      );
      return { removed, sizeBytes, importAgain: [] };
    },
  };
}

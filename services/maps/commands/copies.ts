import { Refusal } from "#domain/decision.js";
import { nameOf } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import {
  type Copy,
  copyKey,
  historyOf,
  type NewCopy,
  type Removal,
  sheetAggregate,
  sheetOf,
  storeCopies,
  type Tile,
  type TileHistory,
} from "#domain/maps/tiles.js";
import { type Blobs, LostBlob } from "#infra/blobs/blobs.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { layOver } from "../tiles/images.js";

/** The tiles that are stored. */
export interface Copies {
  /** As of this call. */
  of(address: TileAddress): Promise<TileHistory>;
  /** All must be on one sheet, with their blobs stored. Returns false, and records none, if another request got to one first. */
  record(copies: (NewCopy | Removal)[], origin: Origin): Promise<boolean>;
  imageOf(tile: Tile): Promise<Buffer>;
}

export function createCopies({ log, index, entities }: EventStore, blobs: Blobs): Copies {
  async function bytesOf(copy: Copy): Promise<Buffer> {
    const bytes = await blobs.read(copy.sha256);
    if (bytes) return bytes;
    throw lostBlob(`tile ${nameOf(copy)}`);
  }

  return {
    async of(address) {
      const head = await log.head();
      const copies: (Copy | Removal)[] = [];
      for (;;) {
        const [next] = (await index.lookUp([copyKey(address, copies.length + 1)], head)).values();
        if (!next) return historyOf(copies);
        copies.push(next.value as Copy | Removal);
      }
    },

    async record(copies, origin) {
      if (!copies[0]) return true;
      try {
        return await entities.execute(sheetAggregate, sheetOf(copies[0]), origin, {
          needs: () => copies.map((copy) => copyKey(copy, copy.revision)),
          decide: (_, moment) => storeCopies(copies, moment),
          answer: () => true,
        });
      } catch (error) {
        if (error instanceof Refusal && error.kind === "conflict") return false;
        throw error;
      }
    },

    async imageOf({ copy, under }) {
      const upper = await bytesOf(copy);
      return under ? layOver(upper, await bytesOf(under), copy.sizePixels) : upper;
    },
  };
}

export function lostBlob(what: string): LostBlob {
  const advice = "Servers that share a log must share a blob store, and a backup must hold both.";
  return new LostBlob(`The blob store lacks ${what}. ${advice}`);
}

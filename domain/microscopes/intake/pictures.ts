import { type FactKey, factKey, type Moment } from "../../aggregate.js";
import type { BlobNames } from "../../blob-names.js";
import { accept, type Decision } from "../../decision.js";
import type { AcquisitionEvent } from "./acquisition.js";
import type { ItemName } from "./items.js";

/** A grid's picture is its atlas. The latest of an item counts. */
export interface PictureStored extends ItemName {
  type: "PictureStored";
  sha256: string;
}

export const pictureOf = ({ kind, uuid }: ItemName): FactKey<string> => factKey("picture", kind, uuid);

export function storePicture(item: ItemName, sha256: string, { recall }: Moment): Decision<AcquisitionEvent> {
  const { kind, uuid } = item;
  return recall(pictureOf(item)) === sha256 ? accept() : accept({ type: "PictureStored", kind, uuid, sha256 });
}

export const pictureBlobs: BlobNames<AcquisitionEvent> = {
  kind: "acquisition",
  namedBy: (event) =>
    event.type === "PictureStored" ? [{ sha256: event.sha256, what: `picture of ${event.kind} ${event.uuid}` }] : [],
};

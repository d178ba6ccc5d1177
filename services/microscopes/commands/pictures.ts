import { Refusal } from "#domain/decision.js";
import { acquisitionAggregate } from "#domain/microscopes/intake/acquisition.js";
import { acquisitionOf, type Item } from "#domain/microscopes/intake/items.js";
import { pictureOf, storePicture } from "#domain/microscopes/intake/pictures.js";
import { missingBlob } from "#infra/blobs/blobs.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import type { AreaContext } from "../../area/area.js";
import { checkPicture } from "../pictures.js";

type Stores = Pick<AreaContext, "store" | "blobs">;

export async function keepPicture(
  { store, blobs }: Stores,
  item: Item,
  bytes: Buffer,
  origin: Origin,
): Promise<string> {
  await checkPicture(bytes);
  const { sha256 } = await blobs.put(bytes);
  return store.entities.execute(acquisitionAggregate, acquisitionOf(item), origin, {
    needs: () => [pictureOf(item)],
    decide: (_, moment) => storePicture(item, sha256, moment),
    answer: () => sha256,
  });
}

export async function loadPicture({ store, blobs }: Stores, item: Item): Promise<Buffer> {
  const [key, what] = [pictureOf(item), `picture of ${item.kind} ${item.uuid}`];
  const sha256 = (await store.index.lookUp([key], await store.log.head())).get(key)?.value as string | undefined;
  if (!sha256)
    throw new Refusal("not_found", `No ${what} was sent. The server reads no file from a workstation's path.`);
  const bytes = await blobs.read(sha256);
  if (!bytes) throw missingBlob(`The ${what}`, sha256);
  return bytes;
}

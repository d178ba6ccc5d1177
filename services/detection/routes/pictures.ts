import { catalogueOf, colorOf } from "#domain/detection/classes.js";
import type { Detection } from "#domain/detection/detections.js";
import { missingBlob } from "#infra/blobs/blobs.js";
import { derivedId } from "#infra/event-log/entities/command.js";
import { hasAlready, type RequestContext } from "../../gateway/context.js";
import type { RouteServices } from "./services.js";

export interface Picture {
  name: string;
  sha256: string;
  detections: readonly Detection[];
  maxSide?: number;
}

/** Answers with the picture upright and as a JPEG, which every browser shows. */
export async function answerPicture(
  { blobs, settings, classes }: RouteServices,
  c: RequestContext,
  picture: Picture,
): Promise<Response> {
  const { name, sha256, detections, maxSide } = picture;
  const { classOf } = catalogueOf(classes(), settings.hasForms);
  const colors = new Map(detections.map(({ classNum }) => [classNum, colorOf(classOf(classNum))]));
  const etag = `"${derivedId(JSON.stringify([sha256, detections, maxSide, [...colors]]))}"`;
  const caching = { etag, "cache-control": "private, no-cache" };
  if (hasAlready(c, etag)) return c.body(null, 304, caching);
  const source = async (): Promise<Buffer> => {
    const bytes = await blobs.read(sha256);
    if (!bytes) throw missingBlob(name, sha256);
    return bytes;
  };
  const { draw } = await import("../media/drawing.js");
  const jpeg = await draw(source, name, { detections, maxSide, colors, maxPixels: settings.maxPixels });
  return c.body(jpeg as Uint8Array<ArrayBuffer>, 200, { ...caching, "content-type": "image/jpeg" });
}

import { flipRow, isOnMap } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { inspectTile } from "../tiles/images.js";
import type { Scheme, TileResult } from "./tile-set.js";

/** Checks a ready-made tile as the server will, so that one bad file does not get its neighbours refused. */
export async function checkTile(what: string, given: TileAddress, scheme: Scheme, bytes: Buffer): Promise<TileResult> {
  if (!isOnMap(given)) return { kind: "flawed", what, flaw: "not the number of a Web Mercator tile of zoom 0 to 22" };
  const image = await inspectTile(bytes);
  if ("flaw" in image) return { kind: "flawed", what, flaw: image.flaw };
  if (image.isBlank) return { kind: "blank" };
  return { kind: "tile", address: scheme === "tms" ? { ...given, y: flipRow(given.y, given.z) } : given, bytes };
}

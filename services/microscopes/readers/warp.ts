import { SaxesParser } from "saxes";
import { Refusal } from "#domain/decision.js";
import { isJsonObject, type Json, type JsonObject } from "#domain/json.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { type MicrographRow, micrographMessages } from "./micrographs.js";
import { type FileOptions, type LocatedMessage, NoResults, type Warn } from "./source.js";

/** The short ones are those of earlier versions. */
const LISTED = {
  ctf_max_resolution_estimate: ["Resolution", "Rsn"],
  average_motion: ["Motion", "Mtn"],
  number_of_particles_picked: ["Particles", "Ptc"],
};
const ATTRIBUTES = { ctf_max_resolution_estimate: "CTFResolutionEstimate", average_motion: "MeanFrameMovement" };

export function isWarpItem(item: Json | undefined): item is JsonObject {
  return isJsonObject(item) && typeof item.Path === "string" && item.event_type === undefined;
}

/** Of processed_items.json. A figure is null until its step has run. */
export function readWarpItems(items: LocatedMessage[], options: FileOptions, warn: Warn): LocatedMessage[] {
  const rows = items.map(({ message: item, where }): MicrographRow => {
    if (!isWarpItem(item)) throw new Refusal("invalid", `${where} has no Path.`);
    const figures = Object.entries(LISTED).map(([field, names]) => {
      const label = names.find((name) => name in item) ?? "";
      return { field, label, value: item[label]?.toString() };
    });
    return { where, path: String(item.Path), figures };
  });
  return micrographMessages(rows, options, warn);
}

/** The XML beside a movie, which is named after it. A figure is 0 until its step has run. */
export function readWarpMovie(text: string, options: FileOptions, warn: Warn): LocatedMessage[] {
  const { name } = options;
  const parser = new SaxesParser();
  let root: { name: string; attributes: Record<string, string> } | undefined;
  parser.on("opentag", (tag) => {
    root ??= tag;
  });
  try {
    parser.write(text.trim()).close();
  } catch (error) {
    throw new Refusal("invalid", `${name} is not valid XML: ${storable(messageOf(error), 200)}`);
  }
  if (root?.name !== "Movie") throw new NoResults(`${name} is XML, but not Warp's of a movie.`);
  if (!/\.xml$/i.test(name))
    throw new Refusal("invalid", "Warp's XML is known only by its file's name. Feed the file itself.");
  const figures = Object.entries(ATTRIBUTES).map(([field, label]) => {
    const value = root?.attributes[label];
    return { field, label, value: Number(value) === 0 ? undefined : value };
  });
  return micrographMessages([{ where: name, path: name, figures }], options, warn);
}

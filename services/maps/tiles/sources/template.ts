import { readFile, stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { unescape as percentDecoded } from "node:querystring";
import { flipRow, metersOf } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { MAX_TILE_BYTES } from "../images.js";
import { fetchBytes } from "./http.js";
import { type Source, SourceFailure } from "./source.js";

const BBOX = /{bbox(-epsg-3857)?}/i;

/** Completes "FIELDCAST_TILE_URL …". It never quotes the template, which may hold a key. */
export function flawInTemplate(given: string): string | undefined {
  const template = withBraces(given);
  const filled = fill(template, { z: 0, x: 0, y: 0 });
  if (!/^(https?:\/\/|file:)/i.test(template) || !URL.canParse(filled)) {
    return "must be an https:, http: or file: URL such as https://tiles.example.org/{z}/{x}/{y}.jpg";
  }
  if (!BBOX.test(template) && ![/{z}/i, /{x}/i, /{-?y}/i].every((part) => part.test(template)))
    return "must hold {z}, {x}, and {y} or {-y}; or for a WMS or WMTS, end in ?service=WMS or ?service=WMTS";
  return /[{}]/.test(filled) ? "may hold only {z}, {x}, {y}, {-y} and {bbox} in braces; fill in any other" : undefined;
}

export function templateSource(given: string): Source {
  const template = withBraces(given);
  return /^file:/i.test(template) ? folderSource(template) : serverSource(template);
}

/** Browsers and URL libraries percent-encode the braces. */
function withBraces(template: string): string {
  return template.replace(/%7B(z|x|-?y|bbox(?:-epsg-3857)?)%7D/gi, "{$1}");
}

function fill(template: string, { z, x, y }: TileAddress): string {
  const parts: Record<string, number> = { z, x, y, "-y": flipRow(y, z) };
  return template
    .replace(BBOX, metersOf({ z, x, y }).join())
    .replace(/{(z|x|-?y)}/gi, (_, name: string) => String(parts[name.toLowerCase()]));
}

function serverSource(template: string): Source {
  return {
    name: "url",
    isLocal: false,
    fetch: (address, signal) => fetchBytes(new URL(fill(template, address)), signal),
  };
}

/** Takes `file:///absolute`, `file:///C:/absolute` and `file:relative`. */
function folderSource(template: string): Source {
  const pattern = resolve(percentDecoded(template.replace(/^file:(\/\/(localhost(?=\/))?)?(\/(?=[a-z]:))?/i, "")));
  const folder = dirname(pattern.slice(0, pattern.indexOf("{") + 1));
  return {
    name: "url",
    isLocal: true,
    async fetch(address, signal) {
      const path = fill(pattern, address);
      try {
        if ((await stat(path)).size <= MAX_TILE_BYTES) return await readFile(path, { signal });
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        if (code !== "ENOENT") throw new SourceFailure(`could not be read (${code})`, { isLasting: true });
        if (await stat(folder).catch(() => false)) return undefined;
        throw new SourceFailure("is a folder that does not exist; check FIELDCAST_TILE_URL", { isLasting: true });
      }
      throw new SourceFailure(`holds a file of more than ${MAX_TILE_BYTES} bytes`, { isLasting: true, isOfTile: true });
    },
  };
}

import { readFile, stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { unescape as percentDecoded } from "node:querystring";
import { flipRow } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { MAX_TILE_BYTES } from "../images.js";
import { askSource, failureOf } from "./http.js";
import { type Source, SourceFailure } from "./source.js";

const ABSENT_STATUSES = [204, 404, 410];

/** Completes "FIELDCAST_TILE_URL …". It never quotes the template, which may hold a key. */
export function flawInTemplate(given: string): string | undefined {
  const template = withBraces(given);
  const filled = fill(template, { z: 0, x: 0, y: 0 });
  if (!/^(https?:\/\/|file:)/i.test(template) || !URL.canParse(filled)) {
    return "must be an https:, http: or file: URL such as https://tiles.example.org/{z}/{x}/{y}.jpg";
  }
  if (![/{z}/i, /{x}/i, /{-?y}/i].every((part) => part.test(template))) return "must hold {z}, {x}, and {y} or {-y}";
  return /[{}]/.test(filled) ? "may hold only {z}, {x}, {y} and {-y} in braces; fill in any other" : undefined;
}

export function templateSource(given: string): Source {
  const template = withBraces(given);
  return /^file:/i.test(template) ? folderSource(template) : serverSource(template);
}

/** Browsers and URL libraries percent-encode the braces. */
function withBraces(template: string): string {
  return template.replace(/%7B(z|x|-?y)%7D/gi, "{$1}");
}

function fill(template: string, { z, x, y }: TileAddress): string {
  const parts: Record<string, number> = { z, x, y, "-y": flipRow(y, z) };
  return template.replace(/{(z|x|-?y)}/gi, (_, name: string) => String(parts[name.toLowerCase()]));
}

function serverSource(template: string): Source {
  return {
    name: "url",
    isLocal: false,
    async fetch(address, signal) {
      const url = new URL(fill(template, address));
      const login = url.username || url.password ? percentDecoded(`${url.username}:${url.password}`) : undefined;
      const headers = login ? { authorization: `Basic ${Buffer.from(login).toString("base64")}` } : undefined;
      const reply = await askSource(Object.assign(url, { username: "", password: "" }), { signal, headers });
      if (ABSENT_STATUSES.includes(reply.status)) return undefined;
      if (reply.status !== 200) throw failureOf(reply);
      return reply.body;
    },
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

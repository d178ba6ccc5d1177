import { createHash } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { extname } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { Refusal } from "#domain/decision.js";
import { storable } from "#infra/input/text.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { hasAlready, headerOf, type RequestContext } from "../../gateway/context.js";
import { CONSOLE_FILES_API } from "./api.js";

/** Where preparing the checkout leaves the bundle. This file runs from dist/services/server/routes. */
const FOLDER = new URL("../../../console/", import.meta.url);

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".woff2": "font/woff2",
};

/** Images come through `fetch`, since they need a key, and so have blob: addresses. Trusted types bar all writing of HTML. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "font-src 'self'",
  "connect-src 'self'",
  "img-src 'self' blob:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types default",
].join("; ");

const HEADERS = {
  "content-security-policy": POLICY,
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
  "cross-origin-opener-policy": "same-origin",
  "cache-control": "no-cache",
  vary: "accept-encoding",
};

interface File {
  type: string;
  etag: string;
  plain: Buffer;
  zipped: Buffer;
}

/** A name is only ever looked up among these, so no request can name a path. */
async function readBundle(): Promise<Map<string, File>> {
  const files = new Map<string, File>();
  for (const name of await readdir(FOLDER)) {
    const type = TYPES[extname(name)];
    if (!type) continue;
    const plain = await readFile(new URL(name, FOLDER));
    const etag = `"${createHash("sha256").update(plain).digest("base64url").slice(0, 22)}"`;
    files.set(name, { type, etag, plain, zipped: await promisify(gzip)(plain) });
  }
  return files;
}

export function consoleFileRoutes(): Routes {
  let bundle: Promise<Map<string, File>> | undefined;

  async function serve(c: RequestContext, name: string): Promise<Response> {
    bundle ??= readBundle().catch(() => {
      bundle = undefined;
      throw new Refusal("unavailable", "The console is not built. Run `npm run setup` in the checkout.");
    });
    const file = (await bundle).get(name);
    if (!file) throw new Refusal("not_found", `The console has no file ${storable(name, 200)}.`);
    const headers = { ...HEADERS, etag: `W/${file.etag}`, "content-type": file.type };
    if (hasAlready(c, file.etag)) return c.body(null, 304, headers);
    return /\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(headerOf(c, "accept-encoding") ?? "")
      ? c.body(file.zipped as Uint8Array<ArrayBuffer>, 200, { ...headers, "content-encoding": "gzip" })
      : c.body(file.plain as Uint8Array<ArrayBuffer>, 200, headers);
  }

  return routes(CONSOLE_FILES_API, {
    "GET /": ({ c }) => serve(c, "index.html"),
    "GET /console/files/:name": ({ params, c }) => serve(c, params.name),
  });
}

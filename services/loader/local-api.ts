import { once } from "node:events";
import { rmSync } from "node:fs";
import { open } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse, STATUS_CODES } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { Refusal, type RefusalKind } from "#domain/decision.js";
import { MODEL_RESOURCE } from "#domain/fleet/wire.js";
import { DiskFull } from "#infra/process/disk.js";
import { messageOf } from "#infra/process/errors.js";
import type { Ledger } from "./ledger.js";
import type { LoaderSettings } from "./settings.js";
import type { LoaderStatus } from "./status.js";
import { clearUploads, receiveUpload } from "./upload.js";

const STATUSES: Partial<Record<RefusalKind, number>> = {
  invalid: 400,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  too_large: 413,
  unavailable: 503,
};
const IDLE_MS = 60_000;
/** Each model brings a new engine, and nobody clears up on a device. */
const KEPT_UPLOADS = 16;

export interface LocalApi {
  url: string;
  close(): Promise<void>;
}

/**
 * Any page can make a browser send a form to loopback, and one whose name is made to point there can read the answers.
 * The first comes with `Origin` or `Sec-Fetch-Site`, which a page cannot remove; the second with its own `Host`.
 */
function refuseBrowsers({ headers }: IncomingMessage): void {
  const isLoopback = /^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(headers.host ?? "");
  if (!isLoopback || headers.origin !== undefined || (headers["sec-fetch-site"] ?? "none") !== "none")
    throw new Refusal("forbidden", "The loader answers programs on this device at 127.0.0.1, and no web page.");
}

/** Nothing is decoded, since no name that is allowed needs it, but for the plus sign. */
function fileNameOf(segment: string): string {
  const name = segment.replace(/%2b/gi, "+");
  if (/^[A-Za-z0-9][\w.+-]{0,239}$/.test(name)) return name;
  throw new Refusal(
    "invalid",
    "A file name has up to 240 letters, digits and . _ + -, and begins with a letter or a digit.",
  );
}

function answer(response: ServerResponse, status: number, body: object): void {
  const type = status < 400 ? "application/json" : "application/problem+json";
  response.writeHead(status, { "content-type": type, "cache-control": "no-store" }).end(JSON.stringify(body));
}

export async function serveLocally(
  settings: LoaderSettings,
  status: LoaderStatus,
  ledger: Ledger,
  whyUnhealthy: () => string | undefined,
): Promise<LocalApi | undefined> {
  const { port, modelDir } = settings;
  if (port === undefined) return undefined;

  const isInstalled = (name: string): boolean =>
    name.toLowerCase() === ledger.installed(MODEL_RESOURCE)?.model?.file.toLowerCase();

  async function load(name: string, response: ServerResponse): Promise<void> {
    const missing = new Refusal("not_found", `The model folder has no file ${name}.`);
    const file = await open(join(modelDir, name)).catch((error: NodeJS.ErrnoException) =>
      Promise.reject(error.code === "ENOENT" ? missing : error),
    );
    try {
      const stats = await file.stat();
      if (!stats.isFile()) throw missing;
      response.writeHead(200, { "content-type": "application/octet-stream", "content-length": stats.size });
      await pipeline(file.createReadStream({ autoClose: false }), response);
    } finally {
      await file.close();
    }
  }

  async function upload(name: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (/\.onnx$/i.test(name)) throw new Refusal("forbidden", "An .onnx model comes only as a signed release.");
    if (isInstalled(name)) throw new Refusal("conflict", `${name} is the installed release, and cannot be replaced.`);
    const size_bytes = await receiveUpload(request, name, settings);
    const uploads = [...(ledger.state.uploads ?? []).filter((other) => other !== name), name];
    for (const old of uploads.splice(0, uploads.length - KEPT_UPLOADS))
      if (!isInstalled(old)) rmSync(join(modelDir, old), { force: true });
    ledger.state.uploads = uploads;
    ledger.save();
    answer(response, 200, { filename: name, size_bytes });
  }

  async function route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    refuseBrowsers(request);
    const asked = `${request.method} ${request.url?.split("?")[0]}`;
    if (asked === "GET /status") return answer(response, 200, status);
    if (asked === "GET /health") {
      const detail = whyUnhealthy();
      if (detail) throw new Refusal("unavailable", detail);
      return answer(response, 200, { status: "healthy" });
    }
    const [, verb, name = ""] = /^POST \/(load|upload)\/(.*)$/.exec(asked) ?? [];
    if (verb === "load") return load(fileNameOf(name), response);
    if (verb === "upload") return upload(fileNameOf(name), request, response);
    throw new Refusal(
      "not_found",
      "There are GET /status and /health, and POST /load/{filename} and /upload/{filename}.",
    );
  }

  const server = createServer({ requestTimeout: 0 }, (request, response) => {
    route(request, response).catch((error: unknown) => {
      if (response.headersSent) return void response.destroy();
      const code = (error instanceof Refusal && STATUSES[error.kind]) || (error instanceof DiskFull ? 507 : 500);
      answer(response, code, { title: STATUS_CODES[code], status: code, detail: messageOf(error) });
      // A client that is still sending reads the answer only when it is done.
      request.unpipe().resume();
    });
  }).setTimeout(IDLE_MS);
  clearUploads(modelDir);
  await once(server.listen(port, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}

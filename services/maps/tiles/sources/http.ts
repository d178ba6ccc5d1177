import { unescape as percentDecoded } from "node:querystring";
import { fetch } from "#infra/http/fetch.js";
import { ProxyError } from "#infra/http/proxy.js";
import { VERSION } from "#infra/process/version.js";
import { MAX_TILE_BYTES } from "../images.js";
import { SourceFailure } from "./source.js";

const ABSENT_STATUSES = [204, 404, 410];
const MAX_RETRY_AFTER_MS = 3_600_000;

export interface Reply {
  status: number;
  body: Buffer;
  retryAfterMs: number;
}

export interface SourceRequest {
  signal: AbortSignal;
  method?: string;
  headers?: Record<string, string>;
  body?: string;
}

/** Undefined if the source has none. A user and password in the URL are sent as Basic. */
export async function fetchBytes(url: URL, signal: AbortSignal, maxBytes?: number): Promise<Buffer | undefined> {
  const login = url.username || url.password ? percentDecoded(`${url.username}:${url.password}`) : undefined;
  const headers = login ? { authorization: `Basic ${Buffer.from(login).toString("base64")}` } : undefined;
  const reply = await askSource(
    Object.assign(new URL(url), { username: "", password: "" }),
    { signal, headers },
    maxBytes,
  );
  if (ABSENT_STATUSES.includes(reply.status)) return undefined;
  if (reply.status !== 200) throw failureOf(reply);
  return reply.body;
}

export async function askSource(url: URL | string, request: SourceRequest, maxBytes = MAX_TILE_BYTES): Promise<Reply> {
  try {
    const response = await fetch(url, {
      ...request,
      headers: { "user-agent": `Fieldcast/${VERSION}`, ...request.headers },
    });
    const chunks: Uint8Array[] = [];
    let sizeBytes = 0;
    for await (const chunk of response.body ?? []) {
      sizeBytes += chunk.length;
      if (sizeBytes > maxBytes)
        throw new SourceFailure(`sent more than ${maxBytes} bytes`, { isLasting: true, isOfTile: true });
      chunks.push(chunk);
    }
    const retryAfterMs = retryAfterMsOf(response.headers.get("retry-after") ?? "", Date.now());
    return { status: response.status, body: Buffer.concat(chunks), retryAfterMs };
  } catch (error) {
    if (error instanceof SourceFailure) throw error;
    if (request.signal.aborted) throw new SourceFailure("did not answer in time");
    if (error instanceof ProxyError) throw new SourceFailure(`could not be reached (${error.message})`);
    const code = ((error as Error).cause as NodeJS.ErrnoException | undefined)?.code;
    throw new SourceFailure(`could not be reached${code ? ` (${code})` : ""}`);
  }
}

/** The header holds seconds or a date. */
function retryAfterMsOf(header: string, nowMs: number): number {
  const waitMs = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - nowMs;
  return Math.max(0, Math.min(MAX_RETRY_AFTER_MS, waitMs || 0));
}

export function failureOf({ status, retryAfterMs }: Reply): SourceFailure {
  const isLasting = status < 500 && status !== 408 && status !== 429;
  // Servers answer 400 past their finest zoom, and a bucket 403 for an object that it lacks.
  const isOfTile = isLasting && status >= 400 && status !== 401 && status !== 407;
  return new SourceFailure(`answered ${status}`, { isLasting, isOfTile, isOfRate: status === 429, retryAfterMs });
}

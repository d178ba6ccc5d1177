import { readFile, stat } from "node:fs/promises";
import { Readable } from "node:stream";
import { messageOf } from "#infra/process/errors.js";
import { RequestError } from "../../client/errors.js";
import type { NodeTransport } from "../../client/node-transport.js";
import type { Picture } from "./visit.js";

/** A picture that is refused while it is this new may still be being written. It is sent again when it changes. */
const FRESH_MS = 10_000;
const RETRY_MS = 30_000;
const MAX_BYTES = 16 * 2 ** 20;

interface SenderOptions {
  client: NodeTransport;
  signal: AbortSignal;
  warn(message: string): void;
}

/** Nothing that steers needs a picture, so those that the server cannot take now wait for a later call. */
export function createPictureSender({ client, signal, warn }: SenderOptions): (found: Picture[]) => Promise<void> {
  const waiting = new Map<string, string>();
  let retryAtMs = 0;
  return async (found) => {
    for (const { route, file } of found) waiting.set(route, file);
    if (performance.now() < retryAtMs) return;
    for (const [route, file] of waiting) {
      const { mtimeMs = 0, size = 0 } = (await stat(file).catch(() => undefined)) ?? {};
      try {
        if (size > MAX_BYTES) throw new Error(`It is larger than ${MAX_BYTES} bytes.`);
        if (size > 0) await client.request("PUT", route, { body: Readable.from([await readFile(file)]), signal });
      } catch (error) {
        if (signal.aborted) return;
        if (error instanceof RequestError && error.isTransient) {
          retryAtMs = performance.now() + RETRY_MS;
          return warn(`${error.message} EPU's pictures wait until it takes them.`);
        }
        if (Math.abs(Date.now() - mtimeMs) > FRESH_MS) warn(`${file} was not sent: ${messageOf(error)}`);
      }
      waiting.delete(route);
    }
  };
}

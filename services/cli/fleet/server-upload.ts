import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { messageOf } from "#infra/process/errors.js";
import { RequestError } from "../../client/errors.js";

/** The server answers once the object is on disk, or in its own S3. */
const SILENCE_MS = 600_000;

/** Streams an object into the server's blob store, and gives the SHA-256 of what arrived. */
export async function uploadToServer(
  url: string,
  key: string | undefined,
  bytes: AsyncIterable<Buffer>,
): Promise<string> {
  const headers = { "content-type": "application/octet-stream", ...(key && { authorization: `Bearer ${key}` }) };
  const request = (url.startsWith("https:") ? https : http).request(`${url}/artifacts`, {
    method: "POST",
    headers,
    timeout: SILENCE_MS,
  });
  const broken = (error: unknown): RequestError =>
    new RequestError(`The upload to ${url} broke off: ${messageOf(error)}.`);
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      // A fault of the source's is told as it is, since sending again would not mend it.
      async function* source(): AsyncGenerator<Buffer> {
        try {
          for await (const chunk of bytes) yield chunk;
        } catch (error) {
          reject(error);
          throw error;
        }
      }
      request.on("response", resolve).on("error", (error) => reject(broken(error)));
      request.on("timeout", () => request.destroy(new Error(`silence for ${SILENCE_MS / 1000} s`)));
      pipeline(source, request).catch((error: unknown) => reject(broken(error)));
    });
    const { sha256, detail } = await text(response)
      .then(JSON.parse)
      .catch(() => ({}));
    if (response.statusCode === 201) return sha256;
    throw new RequestError(
      detail ?? `${url} answered ${response.statusCode} ${response.statusMessage}.`,
      response.statusCode,
    );
  } finally {
    request.destroy();
  }
}

import type { IncomingMessage } from "node:http";
import { Refusal } from "#domain/decision.js";
import type { Json } from "#domain/json.js";
import { decodeText } from "#infra/input/decode.js";
import { parseJson } from "#infra/input/json.js";
import type { RequestContext } from "../context.js";

/** Many clients read no answer until they have sent everything, so this much of an oversized body is read and dropped. */
export const DRAIN_BYTES = 64 * 2 ** 20;

/** Reads the body as JSON, whatever its content type says. An empty body counts as `{}`. */
export async function readJson(c: RequestContext, limit: "jsonBytes" | "batchBytes"): Promise<Json> {
  const limits = c.get("limits");
  const bytes = await readBody(c.env.incoming, limits[limit]);
  c.set("body", bytes);
  return bytes.length === 0 ? {} : parseJson(decodeText(bytes, "The body"), "The body", limits.jsonDepth);
}

/** An empty parameter counts as absent, and a repeated one as a list with commas. */
export function readQuery(c: RequestContext): Record<string, string> {
  const given = Object.entries(c.req.queries()).map(([name, values]) => [name, values.join(",")]);
  return Object.fromEntries(given.filter(([, value]) => value));
}

export function requireUncompressed({ headers }: IncomingMessage): void {
  const encoding = headers["content-encoding"] ?? "identity";
  if (encoding.toLowerCase() !== "identity") {
    throw new Refusal("invalid", `Content-Encoding ${encoding} is not taken; send the body uncompressed.`);
  }
}

export function readBody(incoming: IncomingMessage, maxBytes: number): Promise<Buffer> {
  requireUncompressed(incoming);
  const length = incoming.headers["content-length"];
  const tooLarge = (): Refusal =>
    new Refusal("too_large", `The body is larger than ${maxBytes} bytes, which is the most here.`);
  const cutOff = (): Refusal => new Refusal("invalid", "The body was cut off.");
  if (Number(length) > maxBytes + DRAIN_BYTES) throw tooLarge();
  if (incoming.destroyed) throw cutOff();
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let sizeBytes = 0;
    incoming.on("data", (chunk: Buffer) => {
      sizeBytes += chunk.length;
      if (sizeBytes <= maxBytes) chunks.push(chunk);
      if (sizeBytes > maxBytes + DRAIN_BYTES) reject(tooLarge());
    });
    incoming.once("end", () => (sizeBytes > maxBytes ? reject(tooLarge()) : resolve(Buffer.concat(chunks))));
    incoming.once("close", () => incoming.readableEnded || reject(cutOff()));
  });
}

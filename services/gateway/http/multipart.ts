import type { IncomingMessage } from "node:http";
import type { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { Busboy, type BusboyHeaders, type BusboyInstance } from "@fastify/busboy";
import { Refusal } from "#domain/decision.js";
import type { Json } from "#domain/json.js";
import { decodeText } from "#infra/input/decode.js";
import { parseJson } from "#infra/input/json.js";
import type { Limits } from "#infra/input/limits.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { DRAIN_BYTES, requireUncompressed } from "./input.js";

/** Lets the next part arrive while this one is being written. */
const PART_BUFFER_BYTES = 2 ** 20;

export interface FormRules {
  /** More than this is still read for a while, so that the taker of the parts can say what was too large. */
  maxBytes: number;
  tooLarge: string;
  maxParts: number;
  tooManyParts: string;
  stallMs: number;
}

/** Must read the part to its end. `name` is the file's, made fit to show, and may be empty. */
export type TakePart = (field: string, part: Readable, name: string) => Promise<unknown> | undefined;

/** The connection of such an upload is closed after the answer. */
export class Stalled extends Refusal {
  constructor(detail: string) {
    super("invalid", detail);
  }
}

/** Reads a multipart body as it arrives. If it fails, so does every part that is still open. */
export function readForm(incoming: IncomingMessage, rules: FormRules, take: TakePart): Promise<void> {
  const mostBytes = rules.maxBytes + DRAIN_BYTES;
  const tooLarge = (): Refusal => new Refusal("too_large", rules.tooLarge);
  const cutOff = (): Refusal => new Refusal("invalid", "The upload was cut off, and nothing of it is stored.");
  if (Number(incoming.headers["content-length"]) > mostBytes) throw tooLarge();
  if (incoming.destroyed) throw cutOff();
  requireUncompressed(incoming);
  const parser = parserFor(incoming, rules.maxParts);

  return new Promise((resolve, reject) => {
    const open = new Set<Readable>();
    let receivedBytes = 0;
    let hasFailed = false;

    const stall = setTimeout(() => {
      // While the disk is the slow one, the client is not to blame.
      if (incoming.isPaused() || incoming.complete) return stall.refresh();
      fail(new Stalled(`The upload sent nothing for ${rules.stallMs / 1000} s, and nothing of it is stored.`));
    }, rules.stallMs);

    function fail(error: unknown): void {
      hasFailed = true;
      clearTimeout(stall);
      incoming.unpipe(parser).resume();
      for (const part of open) part.destroy(cutOff());
      reject(error);
    }
    const malformed = (error: unknown): void =>
      fail(new Refusal("invalid", `The multipart body is broken or cut off (${storable(messageOf(error), 200)}).`));

    parser.on("file", (field = "", part, name = "") => {
      // A taker that stops reading aborts the part, and its own error says why.
      part.on("error", (error) => error.name === "AbortError" || malformed(error));
      if (hasFailed) return void part.resume();
      open.add(part.once("close", () => open.delete(part)));
      take(field, part, storable(name, 255).replace(/\p{Cc}/gu, "\ufffd"))?.catch(fail);
    });
    parser.on("partsLimit", () => fail(new Refusal("too_large", rules.tooManyParts)));
    parser.on("error", malformed).on("finish", () => {
      clearTimeout(stall);
      resolve();
    });
    incoming.once("close", () => incoming.complete || fail(cutOff()));
    incoming.pipe(parser);
    incoming.on("resume", () => hasFailed || stall.refresh());
    incoming.on("data", (chunk: Buffer) => {
      if (hasFailed) return;
      stall.refresh();
      receivedBytes += chunk.length;
      if (receivedBytes > mostBytes) fail(tooLarge());
    });
  });
}

function parserFor({ headers }: IncomingMessage, parts: number): BusboyInstance {
  try {
    const buffers = { highWaterMark: PART_BUFFER_BYTES, fileHwm: PART_BUFFER_BYTES };
    return new Busboy({ headers: headers as BusboyHeaders, limits: { parts }, isPartAFile: () => true, ...buffers });
  } catch {
    throw new Refusal("invalid", "Content-Type must be multipart/form-data with a boundary.");
  }
}

/** Reads the part to its end even if it is too large. Undefined if it is empty. */
export async function readJsonPart(part: Readable, field: string, limits: Limits): Promise<Json | undefined> {
  const { jsonBytes, jsonDepth } = limits;
  let sizeBytes = 0;
  async function* capped(): AsyncGenerator<Buffer> {
    for await (const chunk of part) {
      sizeBytes += chunk.length;
      if (sizeBytes <= jsonBytes) yield chunk;
    }
  }
  const bytes = await buffer(capped());
  if (sizeBytes > jsonBytes)
    throw new Refusal("too_large", `${field} is ${sizeBytes} bytes; the most is ${jsonBytes}.`);
  return sizeBytes === 0 ? undefined : parseJson(decodeText(bytes, field), field, jsonDepth);
}

import type { IncomingMessage } from "node:http";
import type { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { Busboy, type BusboyHeaders, type BusboyInstance } from "@fastify/busboy";
import { Refusal } from "#domain/decision.js";
import type { BatchRules } from "#domain/flights/batch-rules.js";
import type { BatchMetadata } from "#domain/flights/batch-validator.js";
import { parseJson } from "#infra/input/json.js";
import type { Limits } from "#infra/input/limits.js";
import { check } from "#infra/input/schema.js";
import { decodeText, storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import type { BatchSource } from "../../flights/batches.js";
import { Metadata } from "../../flights/requests.js";
import { DRAIN_BYTES, requireUncompressed } from "../http/input.js";

/** Parts beyond the most photos are still read and counted, up to this many. */
const SPARE_PARTS = 1000;
/** Lets the next part arrive while this one is being written. */
const PART_BUFFER_BYTES = 2 ** 20;

type Take = Parameters<BatchSource>[0];

/** Reads a multipart batch as it arrives. It settles only once every file given to `take` has ended or failed. */
export function readUpload(
  incoming: IncomingMessage,
  rules: BatchRules,
  limits: Limits,
  take: Take,
): Promise<BatchMetadata | string> {
  const mostBytes = rules.maxBatchBytes + DRAIN_BYTES;
  const tooLarge = new Refusal(
    "too_large",
    `The batch is larger than ${rules.maxBatchBytes} bytes, which is the most.`,
  );
  const cutOff = new Refusal("invalid", "The upload was cut off, and nothing of it is stored.");
  if (Number(incoming.headers["content-length"]) > mostBytes) throw tooLarge;
  if (incoming.destroyed) throw cutOff;
  requireUncompressed(incoming);
  const mostParts = rules.maxPhotos + SPARE_PARTS;
  const parser = parserFor(incoming, mostParts);

  return new Promise((resolve, reject) => {
    const open = new Set<Readable>();
    let metadata: Promise<BatchMetadata | string> | string = "metadata is missing; send it as a part named `metadata`.";
    let stranger: string | undefined;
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
      for (const part of open) part.destroy(cutOff);
      reject(error);
    }
    const malformed = (error: unknown): void =>
      fail(new Refusal("invalid", `The multipart body is broken or cut off (${storable(messageOf(error), 200)}).`));

    parser.on("file", (field = "", part, name = "") => {
      part.on("error", malformed);
      if (hasFailed) return void part.resume();
      open.add(part.once("close", () => open.delete(part)));
      if (field === "images" || field === "images[]") {
        take(storable(name, 255).replace(/\p{Cc}/gu, "\ufffd") || "(no name)", part).catch(fail);
      } else if (field === "metadata") {
        metadata = readMetadata(part, limits);
      } else {
        stranger ??= `The form has a part named ${storable(field, 80)}; it takes only \`images\` and \`metadata\`.`;
        part.resume();
      }
    });
    parser.on("partsLimit", () =>
      fail(
        new Refusal(
          "too_large",
          `The form has more than ${mostParts} parts; a batch has at most ${rules.maxPhotos} photos.`,
        ),
      ),
    );
    parser.on("error", malformed).on("finish", () => {
      clearTimeout(stall);
      resolve(stranger ?? metadata);
    });
    incoming.once("close", () => incoming.complete || fail(cutOff));
    incoming.pipe(parser);
    incoming.on("resume", () => hasFailed || stall.refresh());
    incoming.on("data", (chunk: Buffer) => {
      if (hasFailed) return;
      stall.refresh();
      receivedBytes += chunk.length;
      if (receivedBytes > mostBytes) fail(tooLarge);
    });
  });
}

/** The connection of such an upload is closed after the answer. */
export class Stalled extends Refusal {
  constructor(detail: string) {
    super("invalid", detail);
  }
}

function parserFor({ headers }: IncomingMessage, parts: number): BusboyInstance {
  try {
    const buffers = { highWaterMark: PART_BUFFER_BYTES, fileHwm: PART_BUFFER_BYTES };
    return new Busboy({ headers: headers as BusboyHeaders, limits: { parts }, isPartAFile: () => true, ...buffers });
  } catch {
    throw new Refusal("invalid", "Content-Type must be multipart/form-data with a boundary.");
  }
}

async function readMetadata(part: Readable, { jsonBytes, jsonDepth }: Limits): Promise<BatchMetadata | string> {
  let sizeBytes = 0;
  async function* capped(): AsyncGenerator<Buffer> {
    for await (const chunk of part) {
      sizeBytes += chunk.length;
      if (sizeBytes <= jsonBytes) yield chunk;
    }
  }
  try {
    const bytes = await buffer(capped());
    if (sizeBytes > jsonBytes) return `metadata is ${sizeBytes} bytes; the most is ${jsonBytes}.`;
    return check(Metadata, parseJson(decodeText(bytes, "metadata"), "metadata", jsonDepth), ["metadata"]);
  } catch (error) {
    return messageOf(error);
  }
}

import type { IncomingMessage } from "node:http";
import type { BatchRules } from "#domain/flights/batch-rules.js";
import type { BatchMetadata } from "#domain/flights/batch-validator.js";
import type { Limits } from "#infra/input/limits.js";
import { check } from "#infra/input/schema.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { readForm, readJsonPart } from "../../gateway/http/multipart.js";
import type { BatchSource } from "../commands/batches.js";
import { Metadata } from "./request-schemas.js";

/** A batch with too many photos is still read, so that the refusal can count them, up to this many extra parts. */
const SPARE_PARTS = 1000;

type Take = Parameters<BatchSource>[0];

/** Reads a multipart batch as it arrives. It settles only once every file given to `take` has ended or failed. */
export async function readUpload(
  incoming: IncomingMessage,
  { maxBatchBytes, maxPhotos, stallMs }: BatchRules,
  limits: Limits,
  take: Take,
): Promise<BatchMetadata | string> {
  const maxParts = maxPhotos + SPARE_PARTS;
  const rules = {
    maxBytes: maxBatchBytes,
    tooLarge: `The batch is larger than ${maxBatchBytes} bytes, which is the most.`,
    maxParts,
    tooManyParts: `The form has more than ${maxParts} parts; a batch has at most ${maxPhotos} photos.`,
    stallMs,
  };
  let metadata: Promise<BatchMetadata | string> | string = "metadata is missing; send it as a part named `metadata`.";
  let unknownPart: string | undefined;
  await readForm(incoming, rules, (field, part, name) => {
    if (field === "images" || field === "images[]") return take(name || "(no name)", part);
    if (field === "metadata") {
      metadata = readJsonPart(part, field, limits)
        .then((json) => check(Metadata, json, [field]))
        .catch(messageOf);
    } else {
      unknownPart ??= `The form has a part named ${storable(field, 80)}; it takes only \`images\` and \`metadata\`.`;
      part.resume();
    }
    return undefined;
  });
  return unknownPart ?? metadata;
}

import * as v from "valibot";
import { type BatchRules, DEFAULT_BATCH_RULES, extensionsOf } from "#domain/flights/batch-rules.js";
import { check } from "#infra/input/schema.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { type App, headerOf, type RequestContext } from "../../gateway/context.js";
import { promising } from "../../gateway/http/contract.js";
import { readJson } from "../../gateway/http/input.js";
import { Stalled } from "../../gateway/http/multipart.js";
import { originOf } from "../../gateway/http/origin.js";
import { problemOf } from "../../gateway/http/problems.js";
import { type BatchResult, type BatchSource, receiveBatch } from "../commands/batches.js";
import { Metadata } from "./requests.js";
import type { RouteKit } from "./route-kit.js";
import { FileName, NO_FLIGHT } from "./schemas.js";
import { readUpload } from "./upload.js";

const MAX_ERRORS_IN_DETAIL = 20;
const MAX_INLINE_PHOTOS = 1000;

const Base64 = v.pipe(
  v.string(),
  v.check((text) => !/[^\w+/=\s-]/.test(text), "must be base64"),
);
/** For a small batch from a client that cannot send a form. */
const InlineBatch = v.strictObject({
  metadata: Metadata,
  images: v.pipe(v.array(v.strictObject({ name: FileName, base64: Base64 })), v.maxLength(MAX_INLINE_PHOTOS)),
});

function rulesViewOf(rules: BatchRules): object {
  return {
    min_photos: rules.minPhotos,
    max_photos: rules.maxPhotos,
    checks_names: rules.checksNames,
    name_prefix: rules.namePrefix,
    name_digits: rules.nameDigits,
    formats: rules.formats,
    extensions: extensionsOf(rules),
    min_size: rules.minSize,
    max_size: rules.maxSize,
    max_photo_bytes: rules.maxPhotoBytes,
    needs_colour: rules.needsColour,
    needs_whole_files: rules.needsWholeFiles,
    max_batch_bytes: rules.maxBatchBytes,
    stall_seconds: rules.stallMs / 1000,
  };
}

export function addBatchRoutes(app: App, { flights, blobs, limits, limited, settings }: RouteKit): void {
  const rules = settings.batch;

  function sourceOf(c: RequestContext): BatchSource {
    if (/^multipart\//i.test(headerOf(c, "content-type") ?? ""))
      return (take) => readUpload(c.env.incoming, rules, limits, take);
    return async (take) => {
      const { metadata, images } = check(InlineBatch, await readJson(c, "batchBytes"));
      for (const { name, base64 } of images) await take(name, [Buffer.from(base64, "base64")]);
      return metadata;
    };
  }

  app.get(
    "/flights/batch-rules",
    limited({ summary: "Show the rules that a batch of photos must meet", answer: rulesViewOf(DEFAULT_BATCH_RULES) }),
    allow(...READERS),
    (c) => c.json(rulesViewOf(rules)),
  );

  app.post(
    "/flights/:flight_id/images/batch",
    limited({
      summary: "Upload a batch of photos",
      details:
        "As multipart/form-data: a file part `images` for each photo, in order, and a part `metadata` with JSON. A small " +
        "batch may come as JSON instead. A batch is stored whole or not at all, and a repeat is harmless. A refusal " +
        "lists every problem in `errors`.",
      request: {
        metadata: { start_sequence: 1, end_sequence: 1, final: true },
        images: [{ name: "AD000001.jpg", base64: "/9j/4AAQ" }],
      },
      status: 202,
      answer: { accepted: true, sequences: [1], next_expected: 2, message: "Photos 1 to 1 are stored.", warnings: [] },
      refusals: { 404: NO_FLIGHT, 409: "Other photos are stored under these numbers, or the uploads have ended." },
    }),
    allow("operator"),
    promising(
      { body: InlineBatch, form: { files: "images", json: { metadata: Metadata } } },
      async (c: RequestContext) => {
        const originFor = (content: string) => {
          c.set("body", Buffer.from(content));
          return originOf(c);
        };
        const flightId = c.req.param("flight_id") ?? "";
        const result = await receiveBatch({ flights, blobs, rules }, flightId, sourceOf(c), originFor).catch(
          (error: unknown) => {
            if (error instanceof Stalled) c.env.outgoing.setHeader("connection", "close");
            throw error;
          },
        );
        c.header("server-timing", `validation;dur=${result.validationMs.toFixed(1)}`);
        return result.validation.valid ? c.json(acceptanceOf(result), 202) : refusalOf(c, result);
      },
    ),
  );
}

function acceptanceOf({ sequences, nextExpected, isRepeat, validation }: BatchResult): object {
  const message = `Photos ${sequences[0]} to ${sequences.at(-1)} ${isRepeat ? "were already" : "are"} stored.`;
  return { accepted: true, sequences, next_expected: nextExpected, message, warnings: validation.warnings };
}

function refusalOf(c: RequestContext, { validation, nextExpected }: BatchResult): Response {
  const { errors } = validation;
  const status = errors.some(({ rule }) => rule === "max_batch_bytes") ? 413 : 400;
  const detail = errors.slice(0, MAX_ERRORS_IN_DETAIL).map(({ message }) => message);
  if (errors.length > detail.length) detail.push(`\`errors\` has ${errors.length - detail.length} more.`);
  const problem = { ...problemOf(status, detail.join(" ")), ...validation, next_expected: nextExpected };
  return c.body(JSON.stringify(problem), status, { "content-type": "application/problem+json" });
}

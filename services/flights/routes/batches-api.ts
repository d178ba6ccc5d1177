import * as v from "valibot";
import { PHOTO_FORMATS } from "#domain/flights/events.js";
import { named, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { Problem } from "../../gateway/api/schemas.js";
import { InlineBatch, Metadata } from "./request-schemas.js";
import { NO_FLIGHT, Size } from "./schemas.js";

const UploadRules = named(
  "BatchRules",
  v.object({
    min_photos: Whole,
    max_photos: Whole,
    checks_names: v.boolean(),
    name_prefix: v.string(),
    name_digits: Whole,
    formats: v.array(v.picklist(PHOTO_FORMATS)),
    extensions: v.array(v.string()),
    min_size: Size,
    max_size: Size,
    max_photo_bytes: Whole,
    needs_colour: v.boolean(),
    needs_whole_files: v.boolean(),
    max_batch_bytes: Whole,
    stall_seconds: v.number(),
  }),
);
export type UploadRules = Infer<typeof UploadRules>;

const Findings = v.array(
  named(
    "BatchFinding",
    v.object({
      /** Null if it is about the whole batch. */
      file: v.nullable(v.string()),
      rule: v.string(),
      limit: v.nullable(v.union([v.string(), v.number()])),
      message: v.string(),
    }),
  ),
);

/** A batch that breaks the rules gets these fields as well. Other refusals do not. */
const Invalid = v.object({ valid: v.literal(false), errors: Findings, warnings: Findings, next_expected: Whole });

export const BATCHES_API = section("Flights", {
  "GET /flights/batch-rules": route(
    {
      summary: "Show the rules that a batch of photos must meet",
      allow: READERS,
      takesLimitedKeys: true,
      isRateLimited: true,
      answer: UploadRules,
    },
    {
      answer: {
        min_photos: 10,
        max_photos: 50,
        checks_names: true,
        name_prefix: "AD",
        name_digits: 6,
        formats: ["jpeg", "png"],
        extensions: [".jpg", ".jpeg", ".png"],
        min_size: { width: 640, height: 480 },
        max_size: { width: 6252, height: 4168 },
        max_photo_bytes: 10_485_760,
        needs_colour: true,
        needs_whole_files: true,
        max_batch_bytes: 524_288_000,
        stall_seconds: 30,
      },
    },
  ),
  "POST /flights/:flight_id/images/batch": route(
    {
      summary: "Upload a batch of photos",
      details:
        "As multipart/form-data: a file part `images` for each photo, in order, and a part `metadata` with JSON. A small " +
        "batch may come as JSON instead. A batch is stored whole or not at all, and a repeat is harmless. A refusal " +
        "lists every problem in `errors`.",
      allow: ["operator"],
      isRateLimited: true,
      body: InlineBatch,
      form: { files: "images", json: { metadata: Metadata } },
      readsOwnInput: true,
      status: 202,
      answer: v.object({
        accepted: v.literal(true),
        sequences: v.array(Whole),
        next_expected: Whole,
        message: v.string(),
        warnings: Findings,
      }),
      refusals: { 404: NO_FLIGHT, 409: "Other photos are stored under these numbers, or the uploads have ended." },
      problem: named("BatchProblem", v.object({ ...Problem.entries, ...v.partial(Invalid).entries })),
    },
    {
      body: {
        metadata: { start_sequence: 1, end_sequence: 1, final: true },
        images: [{ name: "AD000001.jpg", base64: "/9j/4AAQ" }],
      },
      answer: { accepted: true, sequences: [1], next_expected: 2, message: "Photos 1 to 1 are stored.", warnings: [] },
    },
  ),
});

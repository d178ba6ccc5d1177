import { extensionsOf } from "#domain/flights/batch-rules.js";
import { check } from "#infra/input/schema.js";
import { routes } from "../../gateway/api/handlers.js";
import { headerOf, type RequestContext, type Routes } from "../../gateway/context.js";
import { readJson } from "../../gateway/http/input.js";
import { Stalled } from "../../gateway/http/multipart.js";
import { originOf } from "../../gateway/http/origin.js";
import { problemOf } from "../../gateway/http/problems.js";
import { type BatchResult, type BatchSource, receiveBatch } from "../commands/batches.js";
import type { FlightServices } from "../services.js";
import { BATCHES_API } from "./batches-api.js";
import { InlineBatch } from "./request-schemas.js";
import { readUpload } from "./upload.js";

const MAX_ERRORS_IN_DETAIL = 20;

export function batchRoutes({ flights, blobs, limits, settings }: FlightServices): Routes {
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

  return routes(
    BATCHES_API,
    {
      "GET /flights/batch-rules": () => ({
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
      }),

      async "POST /flights/:flight_id/images/batch"({ params, c }) {
        const originFor = (content: string) => {
          c.set("body", Buffer.from(content));
          return originOf(c);
        };
        const result = await receiveBatch({ flights, blobs, rules }, params.flight_id, sourceOf(c), originFor).catch(
          (error: unknown) => {
            if (error instanceof Stalled) c.env.outgoing.setHeader("connection", "close");
            throw error;
          },
        );
        c.header("server-timing", `validation;dur=${result.validationMs.toFixed(1)}`);
        const { sequences, nextExpected, isRepeat, validation } = result;
        if (!validation.valid) return refuseBatch(c, result);
        const message = `Photos ${sequences[0]} to ${sequences.at(-1)} ${isRepeat ? "were already" : "are"} stored.`;
        return { accepted: true, sequences, next_expected: nextExpected, message, warnings: validation.warnings };
      },
    },
    settings,
  );
}

function refuseBatch(c: RequestContext, { validation, nextExpected }: BatchResult): Response {
  const { errors } = validation;
  const status = errors.some(({ rule }) => rule === "max_batch_bytes") ? 413 : 400;
  const detail = errors.slice(0, MAX_ERRORS_IN_DETAIL).map(({ message }) => message);
  if (errors.length > detail.length) detail.push(`\`errors\` has ${errors.length - detail.length} more.`);
  const problem = { ...problemOf(status, detail.join(" ")), ...validation, next_expected: nextExpected };
  return c.body(JSON.stringify(problem), status, { "content-type": "application/problem+json" });
}

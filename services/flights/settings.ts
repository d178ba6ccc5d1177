import { availableParallelism } from "node:os";
import * as v from "valibot";
import { type BatchRules, DEFAULT_BATCH_RULES } from "#domain/flights/batch-rules.js";
import { PHOTO_FORMATS } from "#domain/flights/events.js";
import { between, numeral } from "#infra/input/schema.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { listOf, type ReadSetting, Switch, whole } from "#infra/settings/values.js";
import type { FlightSettings } from "./settings-type.js";
import { readZeroMqSettings } from "./zeromq/settings.js";

export type { FlightSettings };

const Milliseconds = v.pipe(
  numeral(between(0.05, 86_400)),
  v.transform((seconds) => seconds * 1000),
);
const Size = v.pipe(
  v.string(),
  v.regex(/^[1-9]\d{0,4}[x×][1-9]\d{0,4}$/i, "must be a size in pixels such as 640x480"),
  v.transform((text) => {
    const [width = 0, height = 0] = text.split(/\D/).map(Number);
    return { width: Math.max(width, height), height: Math.min(width, height) };
  }),
);
const Prefix = v.pipe(v.string(), v.regex(/^[\w-]{1,40}$/, "must be up to 40 letters, digits, _ or -"));
const Formats = listOf(v.pipe(v.string(), v.toLowerCase(), v.picklist(PHOTO_FORMATS)));

export function readFlightSettings(read: ReadSetting): FlightSettings {
  return {
    batch: readBatchRules(read),
    idleMs: read("FIELDCAST_FLIGHT_IDLE_SECONDS", Milliseconds) ?? 60_000,
    lostAfter: read("FIELDCAST_FLIGHT_LOST_AFTER", whole(1, 1000)) ?? 10,
    requestsPerMinute: read("FIELDCAST_FLIGHT_REQUESTS_PER_MINUTE", whole(1, 10 ** 9)) ?? 100,
    prefetchTiles: read("FIELDCAST_FLIGHT_PREFETCH_TILES", whole(0, 250_000)) ?? 2000,
    // One core is left to the gateway and the engines.
    workers: read("FIELDCAST_LOCALIZER_WORKERS", whole(1, 64)) ?? Math.min(4, Math.max(1, availableParallelism() - 1)),
    zeromq: readZeroMqSettings(read),
  };
}

function readBatchRules(read: ReadSetting): BatchRules {
  const usual = DEFAULT_BATCH_RULES;
  // A batch is one event, which must fit in a commit with its photos' names.
  const maxPhotos = read("FIELDCAST_BATCH_MAX_PHOTOS", whole(1, 500)) ?? usual.maxPhotos;
  const rules: BatchRules = {
    maxPhotos,
    minPhotos: read("FIELDCAST_BATCH_MIN_PHOTOS", whole(1, maxPhotos)) ?? Math.min(usual.minPhotos, maxPhotos),
    maxBatchBytes: read("FIELDCAST_BATCH_MAX_BYTES", whole(1024, 2 ** 36)) ?? usual.maxBatchBytes,
    stallMs: read("FIELDCAST_BATCH_STALL_SECONDS", Milliseconds) ?? usual.stallMs,
    checksNames: read("FIELDCAST_PHOTO_CHECK_NAMES", Switch) ?? usual.checksNames,
    namePrefix: read("FIELDCAST_PHOTO_NAME_PREFIX", Prefix) ?? usual.namePrefix,
    nameDigits: read("FIELDCAST_PHOTO_NAME_DIGITS", whole(1, 12)) ?? usual.nameDigits,
    formats: [...new Set(read("FIELDCAST_PHOTO_FORMATS", Formats) ?? usual.formats)],
    minSize: read("FIELDCAST_PHOTO_MIN_SIZE", Size) ?? usual.minSize,
    maxSize: read("FIELDCAST_PHOTO_MAX_SIZE", Size) ?? usual.maxSize,
    maxPhotoBytes: read("FIELDCAST_PHOTO_MAX_BYTES", whole(1024, 2 ** 28)) ?? usual.maxPhotoBytes,
    needsColour: read("FIELDCAST_PHOTO_NEEDS_COLOUR", Switch) ?? usual.needsColour,
    needsWholeFiles: read("FIELDCAST_PHOTO_NEEDS_WHOLE", Switch) ?? usual.needsWholeFiles,
  };
  if (rules.minSize.width > rules.maxSize.width || rules.minSize.height > rules.maxSize.height) {
    throw new UsageError("FIELDCAST_PHOTO_MIN_SIZE must fit inside FIELDCAST_PHOTO_MAX_SIZE.");
  }
  return rules;
}

import { availableParallelism } from "node:os";
import * as v from "valibot";
import { type BatchRules, DEFAULT_BATCH_RULES as USUAL } from "#domain/flights/batch-rules.js";
import { PHOTO_FORMATS } from "#domain/flights/events.js";
import type { PhotoSize } from "#domain/flights/placement.js";
import { between, numeral } from "#infra/input/schema.js";
import { type ReadSettings, type Setting, type SettingValues, setting } from "#infra/settings/setting.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { Switch, setOf, whole } from "#infra/settings/values.js";
import { readZeroMqSettings, ZEROMQ_SETTINGS, type ZeroMqSettings } from "./zeromq/settings.js";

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
const formatSize = ({ width, height }: PhotoSize): string => `${width}x${height}`;
/** One core is left to the gateway and the engines. */
const USUAL_WORKERS = Math.min(4, Math.max(1, availableParallelism() - 1));
/** More would wait for the matching, in which each photo follows the one before. */
const USUAL_THREADS = Math.min(8, availableParallelism());

/** Its limit and its default depend on the most photos in a batch. */
const minPhotos = (most: number): Setting<number> =>
  setting("FIELDCAST_BATCH_MIN_PHOTOS", whole(1, most), "the fewest in a batch", Math.min(USUAL.minPhotos, most));

const BATCH = {
  // A batch is one event, which must fit in a commit with its photos' names.
  maxPhotos: setting("FIELDCAST_BATCH_MAX_PHOTOS", whole(1, 500), "the most photos in a batch", USUAL.maxPhotos),
  minPhotos: minPhotos(USUAL.maxPhotos),
  maxBatchBytes: setting("FIELDCAST_BATCH_MAX_BYTES", whole(1024, 2 ** 36), "the largest batch", USUAL.maxBatchBytes),
  stallMs: setting("FIELDCAST_BATCH_STALL_SECONDS", Milliseconds, "the longest upload pause", USUAL.stallMs / 1000),
  checksNames: setting("FIELDCAST_PHOTO_CHECK_NAMES", Switch, "photos must be named in sequence", USUAL.checksNames),
  namePrefix: setting("FIELDCAST_PHOTO_NAME_PREFIX", Prefix, "the start of a photo's name", USUAL.namePrefix),
  nameDigits: setting("FIELDCAST_PHOTO_NAME_DIGITS", whole(1, 12), "the digits in a photo's name", USUAL.nameDigits),
  formats: setting("FIELDCAST_PHOTO_FORMATS", setOf(PHOTO_FORMATS), "the accepted formats", USUAL.formats.join()),
  minSize: setting("FIELDCAST_PHOTO_MIN_SIZE", Size, "the smallest photo, either way up", formatSize(USUAL.minSize)),
  maxSize: setting("FIELDCAST_PHOTO_MAX_SIZE", Size, "the largest photo, either way up", formatSize(USUAL.maxSize)),
  maxPhotoBytes: setting("FIELDCAST_PHOTO_MAX_BYTES", whole(1024, 2 ** 28), "a photo's limit", USUAL.maxPhotoBytes),
  needsColour: setting("FIELDCAST_PHOTO_NEEDS_COLOUR", Switch, "photos must be in colour", USUAL.needsColour),
  needsWholeFiles: setting("FIELDCAST_PHOTO_NEEDS_WHOLE", Switch, "cut-off photos are refused", USUAL.needsWholeFiles),
};
const FLIGHTS = {
  idleMs: setting("FIELDCAST_FLIGHT_IDLE_SECONDS", Milliseconds, "an idle flight completes after this", 60),
  lostAfter: setting("FIELDCAST_FLIGHT_LOST_AFTER", whole(1, 1000), "unplaced photos in a row that block a flight", 10),
  requestsPerMinute: setting("FIELDCAST_FLIGHT_REQUESTS_PER_MINUTE", whole(1, 1e9), "for keys with no own limit", 100),
  prefetchTiles: setting("FIELDCAST_FLIGHT_PREFETCH_TILES", whole(0, 250_000), "tiles fetched ahead per flight", 2000),
  workers: setting("FIELDCAST_LOCALIZER_WORKERS", whole(1, 64), "child processes that place photos", USUAL_WORKERS),
  threads: setting("FIELDCAST_LOCALIZER_THREADS", whole(1, 64), "threads in each of them", USUAL_THREADS),
};
export const FLIGHT_SETTINGS = { BATCH, FLIGHTS, ZEROMQ_SETTINGS };
export type FlightSettings = SettingValues<typeof FLIGHTS> & { batch: BatchRules; zeromq?: ZeroMqSettings };

export function readFlightSettings(read: ReadSettings): FlightSettings {
  return { batch: readBatchRules(read), ...read(FLIGHTS), zeromq: readZeroMqSettings(read) };
}

function readBatchRules(read: ReadSettings): BatchRules {
  const rules = read({ ...BATCH, minPhotos: minPhotos(read(BATCH.maxPhotos)) });
  if (rules.minSize.width > rules.maxSize.width || rules.minSize.height > rules.maxSize.height) {
    throw new UsageError("FIELDCAST_PHOTO_MIN_SIZE must fit inside FIELDCAST_PHOTO_MAX_SIZE.");
  }
  return rules;
}

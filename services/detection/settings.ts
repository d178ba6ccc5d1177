import { resolve } from "node:path";
import * as v from "valibot";
import type { ObjectClass } from "#domain/detection/classes.js";
import { ENGINES } from "#domain/detection/engines.js";
import { readUsersFile } from "#infra/input/users-file.js";
import { messageOf } from "#infra/process/errors.js";
import { type ReadSettings, type SettingValues, setting } from "#infra/settings/setting.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { Switch, setOf, Text, urlsWith, whole } from "#infra/settings/values.js";
import { parseClassList } from "./model/class-lists.js";

/** The most that can be set. An image is read into memory whole. */
export const MAX_IMAGE_BYTES = 2 ** 30;

const Address = v.pipe(
  urlsWith(["http:", "https:"], "https://example.org/annotations"),
  v.string(),
  v.check((url) => !/^[^/]*\/\/[^/]*@/.test(url), "must not hold a user name or a password"),
);

const MODEL = {
  model: setting("FIELDCAST_MODEL", Text, "an ONNX file, or a folder of them; the published model if unset"),
  engines: setting("FIELDCAST_ENGINES", setOf(ENGINES), "the engines to try, in order", ENGINES.join()),
  classes: setting("FIELDCAST_CLASSES", Text, "a class list, in place of the model's own"),
  hasForms: setting("FIELDCAST_CLASS_FORMS", Switch, "ids +20 and +40 are a class's winter and night forms", false),
  threads: setting("FIELDCAST_DETECT_THREADS", whole(1, 1024), "the CPU engine's threads; it chooses if unset"),
  maxPixels: setting("FIELDCAST_DETECT_MAX_PIXELS", whole(1024, 5e8), "the largest photo or frame", 120_000_000),
  loaderUrl: setting("FIELDCAST_LOADER_URL", Address, "a device's loader, which keeps built TensorRT engines"),
};
const ANNOTATIONS = {
  url: setting("FIELDCAST_ANNOTATIONS_URL", Address, "jobs also post their annotations there"),
  refreshUrl: setting("FIELDCAST_ANNOTATIONS_REFRESH_URL", Address, "renews tokens; auth/refresh beside it if unset"),
};
const LIMITS = {
  queueLength: setting("FIELDCAST_DETECT_QUEUE", whole(1, 10_000), "requests to POST /detect at work or waiting", 32),
  maxImageBytes: setting("FIELDCAST_IMAGE_MAX_BYTES", whole(1024, MAX_IMAGE_BYTES), "the largest photo", 128 * 2 ** 20),
  // An S3 store takes 5 GiB in one request.
  maxVideoBytes: setting("FIELDCAST_VIDEO_MAX_BYTES", whole(1024, 2 ** 40), "the largest video", 5 * 2 ** 30),
};
export const DETECTION_SETTINGS = { MODEL, ANNOTATIONS, LIMITS };

/** What running a model needs, with a server or without. */
export type ModelSettings = Omit<SettingValues<typeof MODEL>, "classes"> & { classes?: ObjectClass[] };
export type AnnotationService = Record<keyof typeof ANNOTATIONS, string>;
export type DetectionSettings = ModelSettings & SettingValues<typeof LIMITS> & { annotations?: AnnotationService };

/** `source` is the variable or the flag that named the file. */
export function readClasses(path: string, source: string): ObjectClass[] {
  try {
    return parseClassList(readUsersFile(path), path);
  } catch (error) {
    throw new UsageError(`${source}: ${messageOf(error)}`);
  }
}

export function readModelSettings(read: ReadSettings): ModelSettings {
  const { model, classes, ...rest } = read(MODEL);
  const listed = classes ? readClasses(classes, MODEL.classes.variable) : undefined;
  return { ...rest, model: model && resolve(model), classes: listed };
}

export function readDetectionSettings(read: ReadSettings): DetectionSettings {
  const { url, refreshUrl } = read(ANNOTATIONS);
  const annotations = url ? { url, refreshUrl: refreshUrl ?? new URL("auth/refresh", url).href } : undefined;
  return { ...readModelSettings(read), ...read(LIMITS), annotations };
}

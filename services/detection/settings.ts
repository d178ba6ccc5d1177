import { resolve } from "node:path";
import * as v from "valibot";
import type { ObjectClass } from "#domain/detection/classes.js";
import { ENGINES } from "#domain/detection/engines.js";
import { readUsersFile } from "#infra/input/users-file.js";
import { messageOf } from "#infra/process/errors.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { listOf, type ReadSetting, Switch, urlsWith, whole } from "#infra/settings/values.js";
import { parseClassList } from "./model/class-lists.js";
import type { DetectionSettings, ModelSettings } from "./settings-type.js";

export type { DetectionSettings };

/** The most that can be set. An image is read into memory whole. */
export const MAX_IMAGE_BYTES = 2 ** 30;

const Address = v.pipe(
  urlsWith(["http:", "https:"], "https://example.org/annotations"),
  v.string(),
  v.check((url) => !/^[^/]*\/\/[^/]*@/.test(url), "must not hold a user name or a password"),
);

/** `setting` is the variable or the flag that named the file. */
export function readClasses(path: string, setting: string): ObjectClass[] {
  try {
    return parseClassList(readUsersFile(path), path);
  } catch (error) {
    throw new UsageError(`${setting}: ${messageOf(error)}`);
  }
}

export function readModelSettings(read: ReadSetting): ModelSettings {
  const [model, classes] = [read("FIELDCAST_MODEL", v.string()), read("FIELDCAST_CLASSES", v.string())];
  const engines = read("FIELDCAST_ENGINES", listOf(v.pipe(v.string(), v.toLowerCase(), v.picklist(ENGINES))));
  return {
    model: model && resolve(model),
    classes: classes ? readClasses(classes, "FIELDCAST_CLASSES") : undefined,
    hasForms: read("FIELDCAST_CLASS_FORMS", Switch) ?? false,
    engines: [...new Set(engines ?? ENGINES)],
    threads: read("FIELDCAST_DETECT_THREADS", whole(1, 1024)),
    maxPixels: read("FIELDCAST_DETECT_MAX_PIXELS", whole(1024, 500_000_000)) ?? 120_000_000,
    loaderUrl: read("FIELDCAST_LOADER_URL", Address),
  };
}

export function readDetectionSettings(read: ReadSetting): DetectionSettings {
  const url = read("FIELDCAST_ANNOTATIONS_URL", Address);
  const refreshUrl = read("FIELDCAST_ANNOTATIONS_REFRESH_URL", Address);
  return {
    ...readModelSettings(read),
    queueLength: read("FIELDCAST_DETECT_QUEUE", whole(1, 10_000)) ?? 32,
    maxImageBytes: read("FIELDCAST_IMAGE_MAX_BYTES", whole(1024, MAX_IMAGE_BYTES)) ?? 128 * 2 ** 20,
    // An S3 store takes 5 GiB in one request.
    maxVideoBytes: read("FIELDCAST_VIDEO_MAX_BYTES", whole(1024, 2 ** 40)) ?? 5 * 2 ** 30,
    annotations: url ? { url, refreshUrl: refreshUrl ?? new URL("auth/refresh", url).href } : undefined,
  };
}

import { type BatchRules, EXTENSIONS, extensionsOf, photoNameOf } from "./batch-rules.js";
import type { PhotoFormat } from "./events.js";
import type { CameraParams, GpsTag, PhotoSize } from "./placement.js";

/** How far a photo's proportions may be from the camera's before that is worth a warning. */
const ASPECT_TOLERANCE = 0.02;

/** What a file's structure says, without its pixels being decoded. */
export interface PhotoStructure {
  /** Undefined if it is neither. */
  format?: PhotoFormat;
  /** Upright. Undefined if the file ends or is damaged before it says. */
  size?: PhotoSize;
  isColour?: boolean;
  hasAlpha?: boolean;
  /** It reaches the mark that ends the image. */
  isWhole: boolean;
  /** Completes "The file …", if it cannot be read. */
  flaw?: string;
}

export interface UploadedFile extends PhotoStructure {
  name: string;
  sizeBytes: number;
}

export interface BatchMetadata {
  startSequence: number;
  endSequence: number;
  batchNumber?: number;
  isFinal: boolean;
  originalNames?: string[];
  /** In place of those in the files. */
  gpsTags?: (GpsTag | null)[];
}

export interface Finding {
  /** Null if it is about the batch. */
  file: string | null;
  rule: string;
  limit: string | number | null;
  message: string;
}

export interface Validation {
  valid: boolean;
  errors: Finding[];
  warnings: Finding[];
}

export interface Upload {
  files: UploadedFile[];
  /** Or what is wrong with it. */
  metadata: BatchMetadata | string;
}

/** Never throws. A batch may start before `nextExpected`, because it may be a repeat. */
export function validateBatch(
  { files, metadata }: Upload,
  rules: BatchRules,
  flight: { nextExpected: number; camera: CameraParams },
): Validation {
  const known = typeof metadata === "string" ? undefined : metadata;
  const errors = [
    ...(typeof metadata === "string"
      ? [finding(null, "metadata", null, metadata)]
      : metadataErrors(metadata, files.length, flight.nextExpected)),
    ...batchErrors(files, known?.isFinal ?? false, rules),
    ...files.flatMap((file, index) => [
      ...(rules.checksNames ? nameErrors(file.name, known && known.startSequence + index, rules) : []),
      ...contentErrors(file, rules),
    ]),
  ];
  return {
    valid: errors.length === 0,
    errors,
    warnings: files.flatMap((file) => [...warningsOf(file, flight.camera)]),
  };
}

function finding(file: string | null, rule: string, limit: Finding["limit"], message: string): Finding {
  return { file, rule, limit, message: file === null ? message : `${file} ${message}` };
}

function* metadataErrors(metadata: BatchMetadata, count: number, nextExpected: number): Generator<Finding> {
  const { startSequence, endSequence, originalNames, gpsTags } = metadata;
  if (startSequence > nextExpected) {
    yield finding(
      null,
      "sequence",
      nextExpected,
      `The batch starts at ${startSequence}, but the flight expects ${nextExpected}.`,
    );
  }
  const last = startSequence + count - 1;
  if (count > 0 && endSequence !== last) {
    yield finding(
      null,
      "sequence",
      last,
      `end_sequence is ${endSequence}, but ${count} photos from ${startSequence} end at ${last}.`,
    );
  }
  if (originalNames && originalNames.length !== count) {
    yield finding(null, "metadata", count, `original_names has ${originalNames.length} names for ${count} photos.`);
  }
  if (gpsTags && gpsTags.length !== count) {
    yield finding(null, "metadata", count, `gps_tags has ${gpsTags.length} items for ${count} photos.`);
  }
}

function* batchErrors(files: UploadedFile[], isFinal: boolean, rules: BatchRules): Generator<Finding> {
  const { minPhotos, maxPhotos, maxBatchBytes } = rules;
  const has = `The batch has ${files.length} photos`;
  if (files.length === 0) {
    yield finding(
      null,
      "min_photos",
      isFinal ? 1 : minPhotos,
      "The batch has no photos; send them as files named `images`.",
    );
  } else if (files.length < minPhotos && !isFinal) {
    yield finding(null, "min_photos", minPhotos, `${has}; the least is ${minPhotos}, unless it is final.`);
  }
  if (files.length > maxPhotos) yield finding(null, "max_photos", maxPhotos, `${has}; the most is ${maxPhotos}.`);
  const sizeBytes = files.reduce((sum, file) => sum + file.sizeBytes, 0);
  if (sizeBytes > maxBatchBytes) {
    yield finding(
      null,
      "max_batch_bytes",
      maxBatchBytes,
      `The batch is ${sizeBytes} bytes; the most is ${maxBatchBytes}.`,
    );
  }
}

function* nameErrors(name: string, frameId: number | undefined, rules: BatchRules): Generator<Finding> {
  const { namePrefix, nameDigits } = rules;
  const [, digits = "", extension = ""] = /^(\d+)(\.[a-z]+)$/i.exec(name.slice(namePrefix.length)) ?? [];
  const extensions = extensionsOf(rules);
  const hasPrefix = name.toLowerCase().startsWith(namePrefix.toLowerCase());
  if (!hasPrefix || digits.length !== nameDigits || !extensions.includes(extension.toLowerCase())) {
    const pattern = `${namePrefix}${"N".repeat(nameDigits)}${extensions.join("|")}`;
    const example = photoNameOf(rules, frameId ?? 1);
    yield finding(name, "name", pattern, `must be named like ${example}, with ${extensions.join(" or ")}.`);
  } else if (frameId !== undefined && Number(digits) !== frameId) {
    yield finding(
      name,
      "sequence",
      frameId,
      `stands where ${photoNameOf(rules, frameId)} should; numbers must be consecutive.`,
    );
  }
}

function* contentErrors(file: UploadedFile, rules: BatchRules): Generator<Finding> {
  const { name, sizeBytes, format, size, flaw } = file;
  const { maxPhotoBytes, minSize, maxSize } = rules;
  if (sizeBytes >= maxPhotoBytes) {
    yield finding(name, "max_photo_bytes", maxPhotoBytes, `is ${sizeBytes} bytes; it must be under ${maxPhotoBytes}.`);
  }
  if (!format || !rules.formats.includes(format)) {
    const formats = rules.formats.map((one) => one.toUpperCase()).join(" or ");
    yield finding(name, "format", formats, sizeBytes === 0 ? "is empty." : `is not a ${formats} image.`);
    return;
  }
  if (flaw) yield finding(name, "format", null, `${flaw}.`);
  else if (!file.isWhole && (rules.needsWholeFiles || !size)) {
    yield finding(name, "whole", null, `is cut short after ${sizeBytes} bytes; copy it from the camera again.`);
  }
  if (size && !fitsIn(minSize, size)) {
    yield finding(name, "min_size", sizeText(minSize), `is ${sizeText(size)}; the least is ${sizeText(minSize)}.`);
  }
  if (size && !fitsIn(size, maxSize)) {
    yield finding(name, "max_size", sizeText(maxSize), `is ${sizeText(size)}; the most is ${sizeText(maxSize)}.`);
  }
  if (rules.needsColour && file.isColour === false)
    yield finding(name, "colour", null, "is grey; it must be in colour.");
}

function* warningsOf({ name, format, size, hasAlpha }: UploadedFile, camera: CameraParams): Generator<Finding> {
  if (format && !EXTENSIONS[format].some((extension) => name.toLowerCase().endsWith(extension))) {
    yield finding(name, "extension", null, `is a ${format.toUpperCase()} image, and is read as one.`);
  }
  if (hasAlpha) yield finding(name, "alpha", null, "has an alpha channel, which is ignored.");
  const stated = { width: camera.resolution_width, height: camera.resolution_height };
  if (size && Math.abs(aspectOf(size) / aspectOf(stated) - 1) > ASPECT_TOLERANCE) {
    const message = `is ${sizeText(size)}, which is not in the proportions of the camera's ${sizeText(stated)}.`;
    yield finding(name, "proportions", sizeText(stated), message);
  }
}

const longSide = ({ width, height }: PhotoSize): number => Math.max(width, height);
const shortSide = ({ width, height }: PhotoSize): number => Math.min(width, height);
const aspectOf = (size: PhotoSize): number => longSide(size) / shortSide(size);
const sizeText = ({ width, height }: PhotoSize): string => `${width}×${height}`;

function fitsIn(inner: PhotoSize, outer: PhotoSize): boolean {
  return longSide(inner) <= longSide(outer) && shortSide(inner) <= shortSide(outer);
}

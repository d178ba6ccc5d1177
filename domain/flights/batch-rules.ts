import type { PhotoFormat } from "./events.js";
import type { PhotoSize } from "./placement.js";

export interface BatchRules {
  /** A final batch may have fewer. */
  minPhotos: number;
  maxPhotos: number;
  /** Without it, photos may have any name, and are numbered in the order in which they come. */
  checksNames: boolean;
  namePrefix: string;
  nameDigits: number;
  formats: PhotoFormat[];
  /** Both sizes hold either way up. */
  minSize: PhotoSize;
  maxSize: PhotoSize;
  /** A photo must be smaller than this. */
  maxPhotoBytes: number;
  needsColour: boolean;
  needsWholeFiles: boolean;
  maxBatchBytes: number;
  stallMs: number;
}

export const DEFAULT_BATCH_RULES: Readonly<BatchRules> = {
  minPhotos: 10,
  maxPhotos: 50,
  checksNames: true,
  namePrefix: "AD",
  nameDigits: 6,
  formats: ["jpeg", "png"],
  minSize: { width: 640, height: 480 },
  maxSize: { width: 6252, height: 4168 },
  maxPhotoBytes: 10 * 2 ** 20,
  needsColour: true,
  needsWholeFiles: true,
  maxBatchBytes: 500 * 2 ** 20,
  stallMs: 30_000,
};

export const EXTENSIONS: Readonly<Record<PhotoFormat, string[]>> = { jpeg: [".jpg", ".jpeg"], png: [".png"] };

export function extensionsOf({ formats }: BatchRules): string[] {
  return formats.flatMap((format) => EXTENSIONS[format]);
}

/** Without the extension. */
export function photoNameOf({ namePrefix, nameDigits }: BatchRules, frameId: number): string {
  return `${namePrefix}${String(frameId).padStart(nameDigits, "0")}`;
}

import type { Sharp } from "sharp";
import { Refusal } from "#domain/decision.js";
import type { Size } from "#domain/detection/boxes.js";
import { type ImageSource, openPhoto } from "#infra/images/photo.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";

/** An image's size once upright. */
export interface OpenImage extends Size {
  /** Upright, as three channels of sRGB. Small flaws, which cameras often leave, are tolerated. */
  decode(): Promise<Sharp>;
}

/** Only the header is read, so too large an image is refused before it is decoded. Its format must have been checked. */
export async function openImage(source: ImageSource, name: string, maxPixels: number): Promise<OpenImage> {
  const { upright, decode } = await openPhoto(source, name).catch(unreadable(name));
  const { width, height } = upright;
  if (width * height > maxPixels) {
    throw new Refusal("too_large", `${name} is ${width}×${height} pixels; the most is ${maxPixels} in all.`);
  }
  return { width, height, decode: () => decode({ failOn: "error" }).catch(unreadable(name)) };
}

export function unreadable(name: string): (error: unknown) => never {
  return (error) => {
    if (error instanceof Refusal) throw error;
    const [cause = ""] = messageOf(error)
      .replace(/"?\/\S+/g, "")
      .split("\n");
    throw new Refusal("invalid", `${name} is damaged or cut off, and cannot be decoded (${storable(cause, 200)}).`);
  };
}

import sharp, { type Sharp } from "sharp";
import { Refusal } from "#domain/decision.js";
import type { Size } from "#domain/detection/boxes.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";

/** A path that Fieldcast chose, or bytes. Its format must have been checked. */
export type ImageSource = string | Buffer;

export interface Header extends Size {
  /** Its colour profile is sRGB's own. Applying that changes nothing, and takes as long as the decoding. */
  isSrgb: boolean;
}

/** Decodes the image upright, as three channels of sRGB. Small flaws, which cameras often leave, are tolerated. */
export function upright(source: ImageSource, { width, height, isSrgb }: Header): Sharp {
  return sharp(source, { autoOrient: true, limitInputPixels: width * height, failOn: "error", ignoreIcc: isSrgb })
    .removeAlpha()
    .toColourspace("srgb");
}

/** The image's size once upright. Only the header is read, so too large an image is refused before it is decoded. */
export async function measure(source: ImageSource, name: string, maxPixels: number): Promise<Header> {
  const { autoOrient, space, icc } = await sharp(source, { limitInputPixels: false })
    .metadata()
    .catch(unreadable(name));
  const { width, height } = autoOrient;
  if (width * height > maxPixels) {
    throw new Refusal("too_large", `${name} is ${width}×${height} pixels; the most is ${maxPixels} in all.`);
  }
  const words = icc?.toString("latin1").replaceAll("\0", "") ?? "";
  return { width, height, isSrgb: space === "srgb" && /sRGB IEC61966-2[.-]1/.test(words) && !/linear/i.test(words) };
}

export function unreadable(name: string): (error: unknown) => never {
  return (error) => {
    const [cause = ""] = messageOf(error)
      .replace(/"?\/\S+/g, "")
      .split("\n");
    throw new Refusal("invalid", `${name} is damaged or cut off, and cannot be decoded (${storable(cause, 200)}).`);
  };
}

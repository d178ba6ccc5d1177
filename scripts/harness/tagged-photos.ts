import sharp from "sharp";
import type { Point } from "#domain/maps/point.js";

const inParts = (degrees: number): string => `${Math.floor(degrees)}/1 ${Math.round((degrees % 1) * 6e6)}/100000 0/1`;

/** As a JPEG whose only tags are its place. */
export function withGpsTag(photo: Buffer | string, { lat, lon }: Point): Promise<Buffer> {
  const IFD3 = {
    GPSLatitudeRef: lat < 0 ? "S" : "N",
    GPSLatitude: inParts(Math.abs(lat)),
    GPSLongitudeRef: lon < 0 ? "W" : "E",
    GPSLongitude: inParts(Math.abs(lon)),
  };
  return sharp(photo).withExif({ IFD3 }).jpeg({ quality: 90 }).toBuffer();
}

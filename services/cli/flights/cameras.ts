import type { CameraParams } from "#domain/flights/placement.js";
import type { CameraGroup } from "#domain/flights/tagged-photos.js";
import { groupByCamera } from "#domain/flights/tagged-photos.js";
import { counted } from "#infra/process/output.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { Photo } from "../../client/flights/photo-folder.js";

export interface CameraFlags {
  camera?: string;
  cameraNumber?: string;
}

export function describeCamera({ focal_length, sensor_width, sensor_height }: CameraParams): string {
  return `${Number(focal_length.toFixed(2))} mm on a sensor of ${sensor_width.toFixed(2)}×${sensor_height.toFixed(2)} mm`;
}

/** A flight has one camera, so a card with two is surveyed once for each. Photos without such tags go with the first. */
export function photosOfOneCamera(photos: Photo[], flags: CameraFlags, report: (text: string) => void): Photo[] {
  const groups = groupByCamera(photos);
  const number = Number(flags.cameraNumber ?? 1);
  if (number !== 1 && !groups[number - 1])
    throw new UsageError(`--camera-number must be from 1 to ${groups.length || 1} for these photos.`);
  if (groups.length < 2) return photos;
  report(`The photos are from ${groups.length} cameras, or zoom settings:`);
  for (const [index, { camera, photos: own }] of groups.entries())
    report(`  ${index + 1}: ${counted(own.length, "photo")}, such as ${own[0]?.name}: ${describeCamera(camera)}`);
  if (flags.camera !== undefined && flags.cameraNumber === undefined) {
    report("All are taken to be from that of --camera. To survey those of one, add --camera-number.");
    return photos;
  }
  report(`Only those of camera ${number} are surveyed. For another, run this again with --camera-number.`);
  const others = new Set(groups.flatMap((group, index) => (index === number - 1 ? [] : group.photos)));
  return number === 1
    ? photos.filter((photo) => !others.has(photo))
    : (groups[number - 1] as CameraGroup<Photo>).photos;
}

import { cameraOf, isSameCamera } from "#domain/flights/cameras.js";
import type { CameraParams } from "#domain/flights/placement.js";
import { counted } from "#infra/process/output.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { Photo } from "../../client/flights/photo-folder.js";

export interface CameraFlags {
  camera?: string;
  cameraNumber?: string;
}

interface Group {
  camera: CameraParams;
  photos: Photo[];
}

/** Those with the most photos first, and of two alike the one with more pixels, as a thermal camera has few. */
function groupByCamera(photos: Photo[]): Group[] {
  const groups: Group[] = [];
  for (const photo of photos) {
    const camera = cameraOf(photo.tags, photo);
    const group = camera && groups.find((one) => isSameCamera(one.camera, camera));
    if (group) group.photos.push(photo);
    else if (camera) groups.push({ camera, photos: [photo] });
  }
  return groups.sort(
    (a, b) => b.photos.length - a.photos.length || b.camera.resolution_width - a.camera.resolution_width,
  );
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
  return number === 1 ? photos.filter((photo) => !others.has(photo)) : (groups[number - 1] as Group).photos;
}

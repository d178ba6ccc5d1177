// What the photos of a flight say about it, for the command and the console alike.
import { cameraOf, isSameCamera, positive } from "./cameras.js";
import type { CameraParams, PhotoSize } from "./placement.js";
import type { Tags } from "./tags.js";

/** Where the photos have GPS tags but no height, placing starts from this one, and then measures it. */
export const USUAL_ALTITUDE_METERS = 80;

const BY_NAME = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

export interface TaggedPhoto {
  name: string;
  tags: Tags;
}

export interface CameraGroup<Photo> {
  camera: CameraParams;
  photos: Photo[];
}

/** A camera's counter starts again after 9999, so its clock comes first. Names settle ties. */
export function inOrderTaken<Photo extends TaggedPhoto>(photos: Photo[]): Photo[] {
  let time = "";
  return photos
    .toSorted((a, b) => BY_NAME.compare(a.name, b.name) || (a.name < b.name ? -1 : 1))
    .map((photo) => {
      const own = String(photo.tags.DateTimeOriginal ?? "");
      // A photo with no time stays after the one before it.
      if (/^(19|20)\d\d/.test(own)) time = own;
      return { photo, time };
    })
    .sort((a, b) => a.time.localeCompare(b.time, "en"))
    .map(({ photo }) => photo);
}

/** Those with the most photos first, and of two alike the one with more pixels, as a thermal camera has few. */
export function groupByCamera<Photo extends TaggedPhoto & PhotoSize>(photos: Photo[]): CameraGroup<Photo>[] {
  const groups: CameraGroup<Photo>[] = [];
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

/** The median height above the ground or the take-off, if any photo gives one. */
export function altitudeOf(photos: TaggedPhoto[]): number | undefined {
  const heights = photos.flatMap(
    ({ tags }) => positive(tags.AboveGroundAltitude ?? tags.RelativeAltitude ?? tags.Height) ?? [],
  );
  return heights.sort((a, b) => a - b)[heights.length >> 1];
}

// A camera's geometry, from the tags of its photos.
import type { CameraParams, PhotoSize } from "./placement.js";
import type { Tags } from "./tags.js";

/** Of 35 mm film, which `FocalLengthIn35mmFormat` refers to. */
const FILM_DIAGONAL_MM = Math.hypot(36, 24);
/** By EXIF's FocalPlaneResolutionUnit: inches, centimetres, millimetres, micrometres. */
const UNIT_MM: Readonly<Record<number, number>> = { 2: 25.4, 3: 10, 4: 1, 5: 0.001 };
/** No sensor is wider than 3:2. A photo that is wider is a strip of one, most often of 4:3, while its tags are of the whole. */
const [WIDEST_SENSOR, USUAL_SENSOR] = [1.55, 4 / 3];
/** DJI's cameras by their EXIF model. Their 35 mm equivalents are rounded, by as much as 5%. */
const SENSOR_WIDTHS_MM: [RegExp, number][] = [
  [/^FC(220|300[CSX]|330|350|1102|2103|7203|7303)$/, 6.17],
  [/^FC3170$/, 6.4],
  [/^(FC6310[RS]?|FC3411|L1D-20c)$/, 13.2],
];
/** That of most drones. */
const USUAL_EQUIVALENT_MM = 24;

export function positive(value: unknown): number | undefined {
  return typeof value === "number" && value > 0 && Number.isFinite(value) ? value : undefined;
}

/** Undefined if the tags do not say enough. */
export function cameraOf(tags: Tags, size: PhotoSize): CameraParams | undefined {
  const [width, height] = [Math.max(size.width, size.height), Math.min(size.width, size.height)];
  const [focal, equivalent, density] = [tags.FocalLength, tags.FocalLengthIn35mmFormat, tags.FocalPlaneXResolution].map(
    positive,
  );
  const focal_length = focal ?? equivalent;
  if (!focal_length) return undefined;
  const aspect = width / height > WIDEST_SENSOR ? USUAL_SENSOR : width / height;
  const known = focal && SENSOR_WIDTHS_MM.find(([models]) => models.test(String(tags.Model).trim()))?.[1];
  const whole =
    known || (equivalent && ((FILM_DIAGONAL_MM * focal_length) / equivalent) * (aspect / Math.hypot(aspect, 1)));
  // Apple counts the digital zoom into the equivalent.
  const zoom = tags.Make === "Apple" ? 1 : Math.max(1, positive(tags.DigitalZoomRatio) ?? 1);
  // The focal plane's density is of the camera's own pixels, so it misleads once a photo has been resized.
  const ownWidth = Math.max(positive(tags.ExifImageWidth) ?? width, positive(tags.ExifImageHeight) ?? 0);
  const fromDensity = density && (ownWidth / density) * (UNIT_MM[Number(tags.FocalPlaneResolutionUnit ?? 2)] ?? 0);
  const sensor_width = whole ? whole / zoom : fromDensity;
  if (!sensor_width) return undefined;
  const sensor_height = (sensor_width * height) / width;
  return { focal_length, sensor_width, sensor_height, resolution_width: width, resolution_height: height };
}

/** For photos that say nothing of their camera, where GPS tags give the scale. A wrong lens then errs mostly in the heights. */
export function usualCamera(size: PhotoSize): CameraParams {
  return cameraOf(
    { FocalLength: USUAL_EQUIVALENT_MM, FocalLengthIn35mmFormat: USUAL_EQUIVALENT_MM },
    size,
  ) as CameraParams;
}

/** Whether one set of parameters serves for both: they have one lens, and see as wide to within 3%. */
export function isSameCamera(a: CameraParams, b: CameraParams): boolean {
  const isNear = (one: number, other: number): boolean => Math.abs(one / other - 1) < 0.03;
  return isNear(a.focal_length, b.focal_length) && isNear(a.sensor_width, b.sensor_width);
}

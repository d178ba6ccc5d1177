export const OVERLAP_MEASURES = ["smaller", "iou"] as const;
export type OverlapMeasure = (typeof OVERLAP_MEASURES)[number];

export interface DetectionConfig {
  probabilityThreshold: number;
  overlapThreshold: number;
  overlapMeasure: OverlapMeasure;
  framePeriod: number;
  frameSeconds: number;
  tileOverlapPercent: number;
  tileMeters: number;
  /** Comes before `tileMeters`. */
  tilePixels?: number;
  /** Metres above ground. */
  altitude?: number;
  /** Millimetres. */
  focalLength?: number;
  /** Millimetres. */
  sensorWidth?: number;
}

export const DEFAULT_CONFIG: Readonly<DetectionConfig> = {
  probabilityThreshold: 0.25,
  overlapThreshold: 0.6,
  overlapMeasure: "iou",
  framePeriod: 4,
  frameSeconds: 2,
  tileOverlapPercent: 20,
  tileMeters: 25,
};

/** The ground that one pixel covers, for a camera that looks straight down. */
export function metersPerPixel(
  { altitude, focalLength, sensorWidth }: DetectionConfig,
  imageWidth: number,
): number | undefined {
  return altitude && focalLength && sensorWidth ? (sensorWidth * altitude) / (focalLength * imageWidth) : undefined;
}

import type { Grey } from "./contrast.js";
import { type Detector, loadOpenCv } from "./opencv.js";

export interface Keypoint {
  /** From the top left corner of the top left pixel. */
  x: number;
  y: number;
  size: number;
  /** Radians, clockwise. */
  angle: number;
  strength: number;
  bits: Uint8Array;
}

const THRESHOLD = 0.0006;
const OCTAVES = 3;

let detector: Detector | undefined;

/** AKAZE keypoints with their 486-bit descriptors, of an image whose contrast has been evened. */
export async function findKeypoints({ width, height, pixels }: Grey): Promise<Keypoint[]> {
  const { cv } = await loadOpenCv();
  detector ??= new cv.AKAZE();
  detector.setThreshold(THRESHOLD);
  detector.setNOctaves(OCTAVES);
  const [image, mask, descriptors] = [new cv.Mat(height, width, cv.CV_8UC1), new cv.Mat(), new cv.Mat()];
  const keypoints = new cv.KeyPointVector();
  try {
    image.data.set(pixels);
    detector.detectAndCompute(image, mask, keypoints, descriptors);
    const [bytes, length] = [descriptors.data.slice(), descriptors.cols];
    return Array.from({ length: keypoints.size() }, (_, index) => {
      const { pt, size, angle, response } = keypoints.get(index);
      const bits = bytes.subarray(index * length, (index + 1) * length);
      return { x: pt.x + 0.5, y: pt.y + 0.5, size, angle: (angle * Math.PI) / 180, strength: response, bits };
    });
  } catch (cause) {
    throw new Error(`OpenCV failed on an image of ${width}×${height} (${cause}).`);
  } finally {
    for (const owned of [image, mask, descriptors, keypoints]) owned.delete();
  }
}

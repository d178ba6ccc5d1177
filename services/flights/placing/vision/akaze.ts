import { createRequire } from "node:module";
import type { Grey } from "./contrast.js";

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

interface Owned {
  delete(): void;
}
interface Mat extends Owned {
  data: Uint8Array;
  cols: number;
}
interface Keypoints extends Owned {
  size(): number;
  get(index: number): { pt: { x: number; y: number }; size: number; angle: number; response: number };
}
interface Detector {
  setThreshold(threshold: number): void;
  setNOctaves(count: number): void;
  detectAndCompute(image: Mat, mask: Mat, keypoints: Keypoints, descriptors: Mat): void;
}
/** The part of opencv.js that is used. Its own types lack AKAZE. */
interface OpenCv {
  onRuntimeInitialized(): void;
  CV_8UC1: number;
  Mat: new (...shape: number[]) => Mat;
  KeyPointVector: new () => Keypoints;
  AKAZE: new () => Detector;
}

const THRESHOLD = 0.0006;
const OCTAVES = 3;

let loading: Promise<{ cv: OpenCv; detector: Detector }> | undefined;

function load(): Promise<{ cv: OpenCv; detector: Detector }> {
  // The module has a `then` that never settles, so it is neither imported nor made the value of a promise.
  const cv: OpenCv = createRequire(import.meta.url)("@techstark/opencv-js");
  return new Promise((resolve) => {
    cv.onRuntimeInitialized = () => {
      const detector = new cv.AKAZE();
      detector.setThreshold(THRESHOLD);
      detector.setNOctaves(OCTAVES);
      resolve({ cv, detector });
    };
  });
}

/** AKAZE keypoints with their 486-bit descriptors, of an image whose contrast has been evened. */
export async function findKeypoints({ width, height, pixels }: Grey): Promise<Keypoint[]> {
  loading ??= load();
  const { cv, detector } = await loading;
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

import { createRequire } from "node:module";

interface Owned {
  delete(): void;
}
export interface Mat extends Owned {
  /** Both are views of OpenCV's memory, which any later call may move. */
  data: Uint8Array;
  data32F: Float32Array;
  cols: number;
}
interface Keypoints extends Owned {
  size(): number;
  get(index: number): { pt: { x: number; y: number }; size: number; angle: number; response: number };
}
export interface Detector {
  setThreshold(threshold: number): void;
  setNOctaves(count: number): void;
  detectAndCompute(image: Mat, mask: Mat, keypoints: Keypoints, descriptors: Mat): void;
}
/** The part of opencv.js that is used. Its own types lack AKAZE. */
export interface OpenCv {
  onRuntimeInitialized(): void;
  CV_8UC1: number;
  CV_32FC2: number;
  DFT_INVERSE: number;
  Mat: new (...shape: number[]) => Mat;
  KeyPointVector: new () => Keypoints;
  AKAZE: new () => Detector;
  dft(from: Mat, to: Mat, flags: number, rowsInUse: number): void;
}

let loading: Promise<{ cv: OpenCv }> | undefined;

export function loadOpenCv(): Promise<{ cv: OpenCv }> {
  loading ??= new Promise((resolve) => {
    // The module has a `then` that never settles, so it is neither imported nor made the value of a promise.
    const cv: OpenCv = createRequire(import.meta.url)("@techstark/opencv-js");
    cv.onRuntimeInitialized = () => resolve({ cv });
  });
  return loading;
}

// The hot loops of placing, in AssemblyScript, which the build compiles to WebAssembly with vector instructions.
// A raster is the address of rows of 32-bit floats. Its width is a multiple of four, and nothing here allocates.
export { findBlobs, measureBlobs } from "./blobs";
export { describe } from "./descriptor";
export { correlate, multiplyByConjugate, transformColumns, untransformColumns } from "./fourier";
export { listAlike, listNear, pickNearest } from "./nearest";
export { convolve, divideByMean, subtractMean, sumColumns, transpose } from "./rasters";

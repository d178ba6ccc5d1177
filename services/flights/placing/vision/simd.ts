import { readFileSync } from "node:fs";

/** Where an array from `scratch` begins: its `byteOffset`. */
type Address = number;

/** What assembly/ exports. Each is described there. */
interface Kernels {
  memory: { buffer: ArrayBuffer };
  convolve(from: Address, to: Address, count: number, step: number, taps: Address, radius: number): void;
  sumColumns(from: Address, to: Address, width: number, height: number, radius: number, sums: Address): void;
  transpose(from: Address, to: Address, width: number, height: number): void;
  subtractMean(values: Address, sums: Address, weights: Address, mask: Address, count: number): void;
  divideByMean(values: Address, sums: Address, weights: Address, count: number, floor: number, most: number): void;
  measureBlobs(shades: Address, strengths: Address, width: number, count: number, gain: number): void;
  findBlobs(
    finer: Address,
    strengths: Address,
    coarser: Address,
    width: number,
    count: number,
    least: number,
    blobs: Address,
    room: number,
  ): number;
  describe(
    shades: Address,
    width: number,
    height: number,
    x: number,
    y: number,
    directionRadius: number,
    radius: number,
    bits: Address,
  ): number;
  transformColumns(square: Address, side: number): void;
  untransformColumns(square: Address, side: number): void;
  multiplyByConjugate(other: Address, square: Address, side: number): void;
  correlate(ours: Address, theirs: Address, side: number, patch: number, shifts: number, fits: Address): void;
  listAlike(own: Address, bits: Address, first: number, end: number, list: Address): number;
  listNear(
    places: Address,
    count: number,
    first: number,
    end: number,
    x: number,
    y: number,
    radius: number,
    angle: number,
    leeway: number,
    list: Address,
  ): number;
  pickNearest(
    own: Address,
    bits: Address,
    places: Address,
    count: number,
    size: number,
    list: Address,
    listed: number,
  ): number;
}

/** Node's types leave it out. */
declare const WebAssembly: {
  instantiate(bytes: Uint8Array): Promise<{ instance: { exports: Kernels } }>;
};

export const simd = (await WebAssembly.instantiate(readFileSync(new URL("./assembly.wasm", import.meta.url)))).instance
  .exports;

/** The kernels' own data lies below. */
let top = 2 ** 16;

/** Arrays that the kernels can reach, filled with zeros. */
export interface Scratch {
  floats(count: number): Float32Array;
  integers(count: number): Int32Array;
}

function take(count: number): Address {
  const address = top;
  top += 64 * Math.ceil(count / 16);
  new Int32Array(simd.memory.buffer, address, count).fill(0);
  return address;
}

/** The arrays are good until `work` returns, which must not wait for anything. */
export function withScratch<Result>(work: (scratch: Scratch) => Result): Result {
  const before = top;
  try {
    return work({
      floats: (count) => new Float32Array(simd.memory.buffer, take(count), count),
      integers: (count) => new Int32Array(simd.memory.buffer, take(count), count),
    });
  } finally {
    top = before;
  }
}

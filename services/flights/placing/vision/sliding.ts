import type { Pair } from "#domain/flights/lens.js";
import type { Edges } from "./edges.js";
import { loadOpenCv, type Mat } from "./opencv.js";

export interface Peak {
  /** From where the piece lies to where it fits best, in metres. */
  shift: Pair;
  /** How far that fit stands above those of all other shifts, in standard deviations. */
  prominence: number;
}

/** Finds the best place for a piece, which has the map's pixel size and is smaller, within `reachMeters` each way. */
export type Slide = (piece: Edges, reachMeters: number) => Peak;

/** Tries every shift at once, by Fourier transforms. `slide` is good only until `use` ends. */
export async function slidingOver<Result>(map: Edges, use: (slide: Slide) => Promise<Result>): Promise<Result> {
  const { cv } = await loadOpenCv();
  const { side, pixelMeters } = map;
  const [input, output]: [Mat, Mat] = [new cv.Mat(side, side, cv.CV_32FC2), new cv.Mat()];

  function spectrumOf({ values, side: rows }: Edges): Float32Array {
    const padded = input.data32F.fill(0);
    for (let y = 0; y < rows; y++) padded.set(values.subarray(2 * y * rows, 2 * (y + 1) * rows), 2 * y * side);
    cv.dft(input, output, 0, rows);
    return output.data32F;
  }

  /** The fit for each place of the piece's corner, as every second number. */
  function correlate(ground: Float32Array, piece: Float32Array): Float32Array {
    const product = input.data32F;
    for (let at = 0; at < product.length; at += 2) {
      const a = ground[at] as number;
      const b = ground[at + 1] as number;
      product[at] = a * (piece[at] as number) + b * (piece[at + 1] as number);
      product[at + 1] = b * (piece[at] as number) - a * (piece[at + 1] as number);
    }
    cv.dft(input, output, cv.DFT_INVERSE, 0);
    return output.data32F;
  }

  try {
    const ground = spectrumOf(map).slice();
    return await use((piece, reachMeters) => {
      const fits = correlate(ground, spectrumOf(piece));
      const [left, top] = [0, 1].map((k) => (piece.corner[k as 0] - map.corner[k as 0]) / pixelMeters) as Pair;
      const reach = Math.min(reachMeters / pixelMeters, side / 2 - 1);
      let [best, bestX, bestY, squares] = [0, left, top, 0];
      for (let at = 0; at < fits.length; at += 2) squares += (fits[at] as number) ** 2;
      for (let y = Math.round(top - reach); y <= top + reach; y++) {
        const row = ((y + side) % side) * side;
        for (let x = Math.round(left - reach); x <= left + reach; x++) {
          const fit = fits[2 * (row + ((x + side) % side))] as number;
          if (fit > best) [best, bestX, bestY] = [fit, x, y];
        }
      }
      const shift: Pair = [(bestX - left) * pixelMeters, (bestY - top) * pixelMeters];
      return { shift, prominence: best && (best * side) / Math.sqrt(squares) };
    });
  } finally {
    input.delete();
    output.delete();
  }
}

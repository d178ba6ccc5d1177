const TABLE_SIDE = 512;
const FIELD_UNITS = 170;

/** Writes the red, green and blue of the ground at a place. A photo should span a few hundred of its units. */
export type Landscape = (x: number, y: number, pixels: Uint8ClampedArray, offset: number) => void;

/** A number from 0 up to 1 that depends only on its arguments. */
export function chance(seed: number, a: number, b: number): number {
  let mixed = Math.imul(seed + 1, 0x9e3779b1) ^ Math.imul(a + 1, 0x85ebca6b) ^ Math.imul(b + 1, 0xc2b2ae35);
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x7feb352d);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x846ca68b);
  return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
}

/** Made-up fields, tracks and thickets, without end. Each layer of noise lies at its own angle, so no view repeats. */
export function generateLandscape(seed: number): Landscape {
  const table = Float32Array.from({ length: TABLE_SIDE ** 2 }, (_, index) => chance(seed, index, 0) - 0.5);
  const cell = (column: number, row: number): number =>
    table[(row & (TABLE_SIDE - 1)) * TABLE_SIDE + (column & (TABLE_SIDE - 1))] as number;

  function noise(x: number, y: number): number {
    const column = Math.floor(x);
    const row = Math.floor(y);
    const across = x - column;
    const upper = cell(column, row) * (1 - across) + cell(column + 1, row) * across;
    const lower = cell(column, row + 1) * (1 - across) + cell(column + 1, row + 1) * across;
    return upper + (lower - upper) * (y - row);
  }

  return (x, y, pixels, offset) => {
    const broad = noise(x * 0.0093 + y * 0.0041, y * 0.0093 - x * 0.0041);
    const middling = noise(x * 0.041 - y * 0.047 + 91, y * 0.041 + x * 0.047);
    const fine = noise(x * 0.149 + y * 0.031, y * 0.149 - x * 0.031 + 57);
    const grain = noise(x * 0.11 + y * 0.26 + 13, y * 0.11 - x * 0.26);
    const east = (x * 0.96 + y * 0.28 + broad * 40) / FIELD_UNITS;
    const south = (y * 0.96 - x * 0.28 - broad * 30) / FIELD_UNITS;
    const column = Math.floor(east);
    const row = Math.floor(south);
    const crop = cell(column + 200, row + 300);
    const track = Math.max(0, Math.min(1, 3 - Math.abs(Math.min(east - column, south - row) * FIELD_UNITS - 3)));
    const thicket = Math.max(0, Math.min(1, (middling + fine * 0.6 + broad * 0.4 - 0.25) * 12));
    const light = 1 + 0.3 * middling + 0.35 * fine + 0.25 * grain + 0.35 * track - 0.45 * thicket;
    pixels[offset] = (128 + 80 * crop - 40 * thicket + 20 * track) * light;
    pixels[offset + 1] = (135 + 25 * crop) * light;
    pixels[offset + 2] = (80 + 40 * crop + 50 * track) * light;
  };
}

let singles: Float32Array | undefined;

function valueOfHalf(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 0x1f, (bits & 0x3ff) / 1024];
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent === 0x1f) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? 2 ** (exponent - 15) * (1 + fraction) : 2 ** -14 * fraction);
}

/** The nearest float16, for 0 and for the values from 2^-14 to 65,504. */
export function halfBitsOf(value: number): number {
  if (value === 0) return 0;
  const exponent = Math.floor(Math.log2(value));
  // A fraction that rounds up to 1 carries into the exponent.
  return ((exponent + 15) << 10) + Math.round((value / 2 ** exponent - 1) * 1024);
}

/** Newer versions of Node give a Float16Array and older ones a Uint16Array, over the same bits. */
export function widen(halves: ArrayBufferView, into: Float32Array): Float32Array {
  singles ??= Float32Array.from({ length: 2 ** 16 }, (_, bits) => valueOfHalf(bits));
  const [table, bits] = [singles, new Uint16Array(halves.buffer, halves.byteOffset, halves.byteLength / 2)];
  for (let at = 0; at < bits.length; at++) into[at] = table[bits[at] as number] as number;
  return into;
}

const [SHORT, LONG] = [3, 4];
const ENTRY_BYTES = 12;
const HEADER_BYTES = 256;

/** Followed by the pixels as 8-bit RGB, it makes an uncompressed TIFF, which sharp reads a few lines at a time. */
export function plainTiffHeader(width: number, height: number): Buffer {
  const tags = {
    imageWidth: [256, LONG, width],
    imageLength: [257, LONG, height],
    bitsPerSample: [258, SHORT, 8],
    noCompression: [259, SHORT, 1],
    rgb: [262, SHORT, 2],
    stripOffset: [273, LONG, HEADER_BYTES],
    samplesPerPixel: [277, SHORT, 3],
    rowsPerStrip: [278, LONG, height],
    stripBytes: [279, LONG, width * height * 3],
  } as const;
  const header = Buffer.alloc(HEADER_BYTES);
  header.write("II*\0\x08\0\0\0", "latin1");
  let at = header.writeUInt16LE(Object.keys(tags).length, 8);
  for (const [tag, type, value] of Object.values(tags)) {
    header.writeUInt16LE(tag, at);
    header.writeUInt16LE(type, at + 2);
    header.writeUInt32LE(1, at + 4);
    header.writeUInt32LE(value, at + 8);
    at += ENTRY_BYTES;
  }
  return header;
}

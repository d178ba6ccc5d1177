import type { PhotoStructure } from "#domain/flights/batch-validator.js";

const PNG_START = Buffer.from("89504e470d0a1a0a", "hex");
const JPEG_END = Buffer.from([0xff, 0xd9]);
const NOTHING: Buffer = Buffer.alloc(0);
const [SOF0, SOF2, DHT, DAC, SOF15, EOI, SOS, APP1] = [0xc0, 0xc2, 0xc4, 0xcc, 0xcf, 0xd9, 0xda, 0xe1];
const ORIENTATION_TAG = 0x0112;
const MAX_EXIF_BYTES = 2 ** 16;
/** Far more than any camera writes. A file made of tiny parts would otherwise hold up the event loop. */
const MAX_PARTS = 20_000;

/** What a reader asks for next: to read or skip a number of bytes, or to skip past the next occurrence of a marker. */
type ReadRequest = { take: number } | { skip: number } | { seek: Buffer };
type Reader = Generator<ReadRequest, void, Buffer>;
type Found = PhotoStructure & { isSideways?: boolean };

export interface Inspection {
  feed(chunk: Buffer): void;
  result(): PhotoStructure;
}

/** Follows a JPEG's segments or a PNG's chunks as they pass. It decodes no pixels, and holds at most 64 KiB. */
export function inspectPhoto(): Inspection {
  const found: Found = { isWhole: false };
  const reader = readPhoto(found);
  let request: ReadRequest | undefined = reader.next().value ?? undefined;
  let buffered = NOTHING;
  return {
    feed(chunk) {
      if (!request) return;
      let bytes = buffered.length > 0 ? Buffer.concat([buffered, chunk]) : chunk;
      buffered = NOTHING;
      while (request) {
        const length: number =
          "take" in request ? request.take : "skip" in request ? request.skip : lengthThrough(bytes, request.seek);
        if (length > bytes.length) {
          if ("take" in request) buffered = bytes;
          else if ("skip" in request) request = { skip: length - bytes.length };
          else if (bytes.at(-1) === request.seek[0]) buffered = bytes.subarray(-1);
          return;
        }
        request = reader.next(bytes.subarray(0, length)).value ?? undefined;
        bytes = bytes.subarray(length);
      }
    },
    result() {
      const { isSideways, size, ...rest } = found;
      return { ...rest, size: size && isSideways ? { width: size.height, height: size.width } : size };
    },
  };
}

function lengthThrough(bytes: Buffer, mark: Buffer): number {
  const at = bytes.indexOf(mark);
  return at < 0 ? Infinity : at + mark.length;
}

function* readPhoto(found: Found): Reader {
  const start = yield { take: 2 };
  if (start.readUInt16BE() === 0xffd8) {
    found.format = "jpeg";
    yield* readJpeg(found);
  } else if (Buffer.concat([start, yield { take: 6 }]).equals(PNG_START)) {
    found.format = "png";
    yield* readPng(found);
  }
}

/** The thumbnail in the EXIF data has an end mark too, so the real one is looked for only from the first scan on. */
function* readJpeg(found: Found): Reader {
  for (let parts = 0; parts < MAX_PARTS; parts++) {
    // Decoders pass over stray bytes between segments, and over any number of 0xff before a marker.
    yield { seek: JPEG_END.subarray(0, 1) };
    let marker = 0xff;
    while (marker === 0xff && parts++ < MAX_PARTS) marker = (yield { take: 1 }).readUInt8();
    if (marker === EOI) break;
    if (marker <= 1 || (marker >= 0xd0 && marker < EOI)) continue;
    const length = (yield { take: 2 }).readUInt16BE() - 2;
    if (length < 0) break;
    const isFrame = marker >= SOF0 && marker <= SOF15 && marker !== DHT && marker !== DAC;
    const segment = yield isFrame || marker === APP1 ? { take: length } : { skip: length };
    if (marker === APP1 && segment.toString("latin1", 0, 6) === "Exif\0\0") {
      found.isSideways ??= isSideways(segment.subarray(6));
    } else if (isFrame) {
      if (length < 6 || found.size) break;
      found.size = { width: segment.readUInt16BE(3), height: segment.readUInt16BE(1) };
      found.isColour = segment.readUInt8(5) >= 3;
      if (marker > SOF2 || segment[0] !== 8)
        found.flaw = "is a kind of JPEG that cannot be read; save it as an ordinary 8-bit one";
    } else if (marker === SOS) {
      if (!found.size) break;
      yield { seek: JPEG_END };
      found.isWhole = true;
      return;
    }
  }
  found.flaw = "is a damaged JPEG: its segments lead to no image";
}

function* readPng(found: Found): Reader {
  let hasPixels = false;
  for (let parts = 0; parts < MAX_PARTS; parts++) {
    const head = yield { take: 8 };
    const [length, type] = [head.readUInt32BE(), head.toString("latin1", 4)];
    if (!/^[a-z]{4}$/i.test(type) || (parts === 0) !== (type === "IHDR" && length === 13)) break;
    const isRead = parts === 0 || ((type === "PLTE" || type === "eXIf") && length <= MAX_EXIF_BYTES);
    const data = yield isRead ? { take: length } : { skip: length };
    yield { skip: 4 };
    if (parts === 0) {
      const colourType = data.readUInt8(9);
      found.size = { width: data.readUInt32BE(0), height: data.readUInt32BE(4) };
      found.isColour = (colourType & 2) !== 0;
      found.hasAlpha = (colourType & 4) !== 0;
    }
    if (isRead && type === "PLTE") found.isColour = data.some((value, at) => value !== data[at - (at % 3)]);
    if (isRead && type === "eXIf" && !hasPixels) found.isSideways = isSideways(data);
    if (type === "tRNS") found.hasAlpha = true;
    if (type === "IDAT") hasPixels = true;
    if (type === "IEND") {
      if (!hasPixels) break;
      found.isWhole = true;
      return;
    }
  }
  found.flaw = "is a damaged PNG: its chunks lead to no image";
}

/** EXIF orientations 5 to 8 swap width and height. Data that cannot be read counts as upright, as it does for decoders. */
function isSideways(tiff: Buffer): boolean {
  const isLittle = tiff[0] === 0x49;
  const read = (at: number, bytes: number): number =>
    at + bytes > tiff.length ? 0 : isLittle ? tiff.readUIntLE(at, bytes) : tiff.readUIntBE(at, bytes);
  const directory = read(4, 4);
  const end = Math.min(tiff.length, directory + 2 + 12 * read(directory, 2));
  for (let entry = directory + 2; entry < end; entry += 12) {
    if (read(entry, 2) === ORIENTATION_TAG) return read(entry + 8, 2) >= 5 && read(entry + 8, 2) <= 8;
  }
  return false;
}

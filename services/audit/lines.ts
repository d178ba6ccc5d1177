import { detectEncoding } from "#infra/input/decode.js";

/** Many times the largest commit. A longer line is read as several, none of which is a commit. */
const MAX_LINE_BYTES = 16 * 2 ** 20;
const [TAB, LF, CR, SPACE] = [0x09, 0x0a, 0x0d, 0x20];

/** The lines of a file in UTF-8 or UTF-16, as UTF-8, with no byte-order mark, line ending or spaces around them. */
export async function* linesIn(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer[]> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of inUtf8(chunks)) {
    const bytes = Buffer.concat([rest, chunk]);
    const lines: Buffer[] = [];
    const next = (byte: number, from: number): number => {
      const at = bytes.indexOf(byte, from);
      return at < 0 ? Infinity : at;
    };
    let [start, lf, cr] = [0, next(LF, 0), next(CR, 0)];
    // A CR at the end of a chunk may be half of a line ending.
    while (lf < bytes.length || cr < bytes.length - 1) {
      const end = Math.min(lf, cr);
      lines.push(trimmed(bytes, start, end));
      start = (lf === end + 1 ? lf : end) + 1;
      if (lf < start) lf = next(LF, start);
      if (cr < start) cr = next(CR, start);
    }
    if (bytes.length - start > MAX_LINE_BYTES) {
      lines.push(trimmed(bytes, start, bytes.length));
      start = bytes.length;
    }
    rest = bytes.subarray(start);
    yield lines;
  }
  yield [trimmed(rest, 0, rest.length)];
}

async function* inUtf8(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for await (const chunk of chunks) {
    decoder ??= new TextDecoder(detectEncoding(chunk));
    yield decoder.encoding === "utf-8" ? chunk : Buffer.from(decoder.decode(chunk, { stream: true }));
  }
  yield Buffer.from(decoder?.decode() ?? "");
}

function trimmed(bytes: Buffer, start: number, end: number): Buffer {
  if (bytes[start] === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf) start += 3;
  while (start < end && isBlank(bytes[start])) start += 1;
  while (start < end && isBlank(bytes[end - 1])) end -= 1;
  return bytes.subarray(start, end);
}

function isBlank(byte: number | undefined): boolean {
  return byte === SPACE || byte === TAB || byte === CR;
}

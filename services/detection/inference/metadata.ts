import { closeSync, fstatSync, openSync, readSync } from "node:fs";

const METADATA_FIELD = 14;
const MAX_ENTRY_BYTES = 8 * 2 ** 20;
const WIRE = { varint: 0, sized: 2 };

type Read = (position: number, length: number) => Buffer;

/**
 * The `metadata_props` of an ONNX file, which onnxruntime-node does not pass on. It steps over the graph, so the size
 * of the model does not matter. What is wrong with a file is left for the runtime to say.
 */
export function readMetadata(path: string): Map<string, string> {
  const file = openSync(path, "r");
  const read: Read = (position, length) => {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readSync(file, bytes, 0, length, position));
  };
  try {
    const metadata = new Map<string, string>();
    for (const entry of sizedFields(read, 0, fstatSync(file).size)) {
      if (entry.field !== METADATA_FIELD || entry.length > MAX_ENTRY_BYTES) continue;
      const texts: string[] = [];
      for (const { field, start, length } of sizedFields(read, entry.start, entry.start + entry.length)) {
        if (field <= 2) texts[field] = read(start, length).toString();
      }
      metadata.set(texts[1] ?? "", texts[2] ?? "");
    }
    return metadata;
  } finally {
    closeSync(file);
  }
}

/** The texts and nested messages of a Protocol Buffers message, up to the first thing that a model cannot hold. */
function* sizedFields(
  read: Read,
  from: number,
  end: number,
): Generator<{ field: number; start: number; length: number }> {
  let position = from;
  const varint = (): number => {
    let value = 0;
    for (const [index, byte] of read(position, 10).entries()) {
      value += (byte & 0x7f) * 128 ** index;
      position += 1;
      if (byte < 0x80) return value;
    }
    return Number.NaN;
  };
  while (position < end) {
    const [tag, value] = [varint(), varint()];
    if (!(tag >= 8 && value >= 0)) return;
    if (tag % 8 === WIRE.varint) continue;
    if (tag % 8 !== WIRE.sized || position + value > end) return;
    yield { field: Math.floor(tag / 8), start: position, length: value };
    position += value;
  }
}

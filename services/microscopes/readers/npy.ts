// NumPy's .npy of one dimension with named fields. The readers on npm take only plain arrays.
import { Refusal } from "#domain/decision.js";
import type { Warn } from "./source.js";

const MAGIC = Buffer.from("\x93NUMPY", "latin1");
/** Such as `('ctf/df1_A', '<f4')`, or `('shape', '<u4', (2,))`. */
const FIELD = /\('([^']*)',\s*'([<>|=])([a-zA-Z])(\d*)'(?:,\s*\(([\d,\s]*)\))?\)/g;

export interface NpyTable {
  columns: string[];
  rows: number;
  /** As text. Undefined for a column that is not there, or is neither bytes nor a float. */
  cell(row: number, column: string): string | undefined;
}

export function isNpy(bytes: Buffer): boolean {
  return bytes.subarray(0, MAGIC.length).equals(MAGIC);
}

export function readNpyTable(bytes: Buffer, name: string, warn: Warn): NpyTable {
  const lengthBytes = bytes[6] === 1 ? 2 : 4;
  const start = bytes.length < 12 ? Infinity : 8 + lengthBytes + bytes.readUIntLE(8, lengthBytes);
  if (start > bytes.length) throw new Refusal("invalid", `${name} ends within its header.`);
  const header = bytes.toString("latin1", 8 + lengthBytes, start);
  const [, listed = "", count] = /'descr':\s*\[(.*)\].*'shape':\s*\((\d+),\s*\)/s.exec(header) ?? [];
  if (count === undefined || /[^\s,]/.test(listed.replace(FIELD, "")) || /'\|O\d*'/.test(listed))
    throw new Refusal("invalid", `${name} is a NumPy file, but no table of plain, named fields.`);

  const fields = new Map<string, { at: number; type: string; size: number }>();
  let rowBytes = 0;
  for (const [, column = "", order, kind, width, shape = ""] of listed.matchAll(FIELD)) {
    const size = Number(width) * (kind === "U" ? 4 : 1);
    fields.set(column, { at: rowBytes, type: kind === "S" ? kind : `${order}${kind}${width}`, size });
    rowBytes += (shape.match(/\d+/g) ?? []).reduce((all, length) => all * Number(length), size);
  }
  const rows = Math.min(Number(count), Math.floor((bytes.length - start) / rowBytes) || 0);
  if (rows < Number(count)) warn(`${name} ends after ${rows} of its ${count} rows.`);
  return {
    columns: [...fields.keys()],
    rows,
    cell(row, column) {
      const { at = 0, type, size = 0 } = fields.get(column) ?? {};
      const value = bytes.subarray(start + row * rowBytes + at).subarray(0, size);
      if (type === "S") return value.toString().replace(/\0+$/, "");
      // A float of 32 bits has seven digits, and 3.1 would otherwise read as 3.0999999046325684.
      if (type === "<f4") return String(Number(value.readFloatLE().toPrecision(7)));
      return type === "<f8" ? String(value.readDoubleLE()) : undefined;
    },
  };
}

// A tiled GeoTIFF in Web Mercator, with JPEG tiles, a mask and overviews, written a tile at a time in any order.
// The libraries that write GeoTIFF hold the whole image in memory.
import { type FileHandle, open } from "node:fs/promises";
import { deflateSync } from "node:zlib";
import sharp from "sharp";
import { EQUATOR_METERS, TILE_PIXELS } from "#domain/maps/mercator.js";
import type { TileWindow } from "./drawing.js";

const TYPES = { text: [2, 1], short: [3, 2], long: [4, 4], double: [12, 8] } as const;
type Entry = [tag: number, type: keyof typeof TYPES, values: number[]];

const JPEG_QUALITY = 85;
const SUBFILE = { overview: 1, mask: 4 };
/** Version 1.1.0 with three keys: projected, a pixel is an area, EPSG:3857. */
const GEO_KEYS = [1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, 1, 3072, 0, 1, 3857];

export interface Layout extends TileWindow {
  /** In tiles, at full size. */
  columns: number;
  rows: number;
  /** Each has half the width of the one before. */
  overviews: number;
  description: string;
}

type Stored = [offset: number, length: number];

export class TiffWriter {
  readonly #tiles = new Map<string, { image: Stored; mask: Stored }>();
  #end = 8;

  private constructor(
    readonly file: FileHandle,
    readonly layout: Layout,
  ) {}

  static async open(path: string, layout: Layout): Promise<TiffWriter> {
    const writer = new TiffWriter(await open(path, "w"), layout);
    await writer.add(-1, 0, 0, new Uint8ClampedArray(4 * TILE_PIXELS ** 2));
    return writer;
  }

  /** Level 0 is the full size. A tile that is never added is empty. */
  async add(level: number, column: number, row: number, rgba: Uint8ClampedArray): Promise<void> {
    const raw = { width: TILE_PIXELS, height: TILE_PIXELS, channels: 4 } as const;
    const jpeg = await sharp(rgba, { raw }).removeAlpha().jpeg({ quality: JPEG_QUALITY }).toBuffer();
    const bits = new Uint8Array(TILE_PIXELS ** 2 / 8);
    for (let at = 0; at < TILE_PIXELS ** 2; at++)
      if ((rgba[4 * at + 3] as number) > 127) (bits[at >> 3] as number) |= 128 >> (at & 7);
    this.#tiles.set(`${level} ${column} ${row}`, {
      image: await this.#append(jpeg),
      mask: await this.#append(deflateSync(bits)),
    });
  }

  /** Writes the directories, last first, since each says where the next is. */
  async finish(): Promise<void> {
    let next = 0;
    for (let level = this.layout.overviews; level >= 0; level--) {
      for (const part of ["mask", "image"] as const)
        next = await this.#appendDirectory(this.#entriesOf(level, part), next);
    }
    const header = Buffer.from("II*\0    ", "latin1");
    header.writeUInt32LE(next, 4);
    await this.file.write(header, 0, header.length, 0);
  }

  #entriesOf(level: number, part: "image" | "mask"): Entry[] {
    const { left, top, pixel, description, ...size } = this.layout;
    const [columns, rows] = [size.columns, size.rows].map((tiles) => tiles / 2 ** level) as [number, number];
    const across = Math.ceil(columns);
    const stored = Array.from({ length: across * Math.ceil(rows) }, (_, index) => {
      const tile =
        this.#tiles.get(`${level} ${index % across} ${Math.floor(index / across)}`) ?? this.#tiles.get("-1 0 0");
      return tile?.[part] as Stored;
    });
    const isMask = part === "mask";
    const placing: Entry[] = [
      [270, "text", [...Buffer.from(`${description}\0`)]],
      [33550, "double", [pixel * EQUATOR_METERS, pixel * EQUATOR_METERS, 0]],
      [33922, "double", [0, 0, 0, (left - 0.5) * EQUATOR_METERS, (0.5 - top) * EQUATOR_METERS, 0]],
      [34735, "short", GEO_KEYS],
    ];
    const entries: Entry[] = [
      [254, "long", [(level > 0 ? SUBFILE.overview : 0) + (isMask ? SUBFILE.mask : 0)]],
      [256, "long", [Math.ceil(columns * TILE_PIXELS)]],
      [257, "long", [Math.ceil(rows * TILE_PIXELS)]],
      // Bits, compression, colour model and bands: one bit of Deflate as a mask, or JPEG as YCbCr.
      [258, "short", isMask ? [1] : [8, 8, 8]],
      [259, "short", [isMask ? 8 : 7]],
      [262, "short", [isMask ? 4 : 6]],
      [277, "short", [isMask ? 1 : 3]],
      [284, "short", [1]],
      [322, "short", [TILE_PIXELS]],
      [323, "short", [TILE_PIXELS]],
      [324, "long", stored.map(([offset]) => offset)],
      [325, "long", stored.map(([, length]) => length)],
      ...(level === 0 && !isMask ? placing : []),
    ];
    return entries.sort(([a], [b]) => a - b);
  }

  async #appendDirectory(entries: Entry[], next: number): Promise<number> {
    const directory = Buffer.alloc(6 + 12 * entries.length);
    let at = directory.writeUInt16LE(entries.length);
    for (const [tag, type, values] of entries) {
      const [code, size] = TYPES[type];
      const bytes = Buffer.alloc(size * values.length);
      for (const [index, value] of values.entries())
        type === "double" ? bytes.writeDoubleLE(value, size * index) : bytes.writeUIntLE(value, size * index, size);
      at = directory.writeUInt32LE(values.length, directory.writeUInt16LE(code, directory.writeUInt16LE(tag, at)));
      if (bytes.length > 4) directory.writeUInt32LE((await this.#append(bytes))[0], at);
      else bytes.copy(directory, at);
      at += 4;
    }
    directory.writeUInt32LE(next, at);
    return (await this.#append(directory))[0];
  }

  /** TIFF wants even offsets. */
  async #append(bytes: Buffer): Promise<Stored> {
    const offset = this.#end;
    this.#end += bytes.length + (bytes.length % 2);
    await this.file.writev([bytes], offset).then(({ bytesWritten }) => {
      if (bytesWritten < bytes.length) throw new Error("The disk is full.");
    });
    return [offset, bytes.length];
  }
}

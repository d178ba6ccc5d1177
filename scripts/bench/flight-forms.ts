// The sample flight in harder forms, as folders that `fieldcast survey` and `fieldcast maps import` take, and its scoring.
import { copyFile, mkdir, readdir, readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { parse } from "csv-parse/sync";
import sharp from "sharp";
import type { CameraParams } from "#domain/flights/placement.js";
import { distance, planeAround } from "#domain/flights/plane.js";
import type { Point, TileAddress } from "#domain/maps/point.js";
import { photoName } from "#services/flights/placing/generated-flight.js";
import { chance } from "#services/flights/placing/generated-landscape.js";
import { percentile } from "./figures.js";

const STATED_ALTITUDE_METERS = 71;
const FAR_OFF_METERS = 50;

interface Shot extends Point {
  file: string;
}

interface Tile extends TileAddress {
  path: string;
}

interface Form {
  shots?(all: Shot[]): Shot[];
  altitudeFactor?: number;
  /** Writes the map, with the help of `pathOf`, which makes the folder for a tile. */
  map?(tiles: Tile[], pathOf: (address: TileAddress) => Promise<string>): Promise<void>;
}

/** The zoom that the changed maps keep. With no other, a gap cannot be filled from elsewhere. */
const ZOOM = 19;

const FORMS = {
  "as flown": {},
  reversed: { shots: (all) => all.toReversed() },
  "every second photo": { shots: (all) => all.filter((_, index) => index % 2 === 0) },
  "altitude 25% high": { altitudeFactor: 1.25 },
  "altitude 25% low": { altitudeFactor: 0.75 },
  "blurred and toned map": {
    async map(tiles, pathOf) {
      for (const tile of tiles.filter(({ z }) => z === ZOOM)) {
        const toned = sharp(tile.path).blur(2).modulate({ hue: 90, saturation: 0.6 }).gamma(1, 1.5).linear(0.7, 20);
        await toned.jpeg({ quality: 70 }).toFile(await pathOf(tile));
      }
    },
  },
  "a third of the tiles missing": {
    async map(tiles, pathOf) {
      const shuffled = tiles.filter(({ z }) => z === ZOOM).sort((a, b) => chance(1, a.x, a.y) - chance(1, b.x, b.y));
      for (const tile of shuffled.slice(Math.ceil(shuffled.length / 3))) await copyFile(tile.path, await pathOf(tile));
    },
  },
  "mirrored map": {
    async map(tiles, pathOf) {
      const kept = tiles.filter(({ z }) => z === ZOOM);
      const ends = Math.min(...kept.map(({ x }) => x)) + Math.max(...kept.map(({ x }) => x));
      for (const tile of kept)
        await sharp(tile.path)
          .flop()
          .jpeg({ quality: 90 })
          .toFile(await pathOf({ ...tile, x: ends - tile.x }));
    },
  },
} satisfies Record<string, Form>;

export type FormName = keyof typeof FORMS;
export const FORM_NAMES = Object.keys(FORMS) as FormName[];

export interface WrittenForm {
  /** AD000001.jpg and so on. */
  photoFolder: string;
  /** z/x/y.jpg */
  tileFolder: string;
  cameraFile: string;
  camera: CameraParams;
  start: Point;
  altitudeMeters: number;
  /** Where the camera was for each photo, from frame 1. For scoring only. */
  truth: Point[];
}

export async function truthIn(folder: string): Promise<Shot[]> {
  const rows: Record<string, string>[] = parse(await readFile(join(folder, "truth.csv")), { columns: true });
  return rows.map(({ file = "", lat, lon }) => ({ file, lat: Number(lat), lon: Number(lon) }));
}

/** `source` is the folder of the sample flight, and `folder` an empty one. */
export async function writeForm(name: FormName, source: string, folder: string): Promise<WrittenForm> {
  const form: Form = FORMS[name];
  const all = await truthIn(source);
  const shots = form.shots?.(all) ?? all;
  const [photoFolder, tileFolder] = [join(folder, "photos"), join(folder, "tiles")];
  await mkdir(photoFolder, { recursive: true });
  for (const [index, { file }] of shots.entries())
    await copyFile(join(source, "photos", file), join(photoFolder, photoName(index + 1)));
  const pathOf = async ({ z, x, y }: TileAddress): Promise<string> => {
    const path = join(tileFolder, `${z}/${x}/${y}.jpg`);
    await mkdir(dirname(path), { recursive: true });
    return path;
  };
  const tiles = await tilesIn(join(source, "tiles"));
  if (form.map) await form.map(tiles, pathOf);
  else for (const tile of tiles) await copyFile(tile.path, await pathOf(tile));
  const truth = shots.map(({ lat, lon }) => ({ lat, lon }));
  const cameraFile = join(source, "camera.json");
  return {
    photoFolder,
    tileFolder,
    cameraFile,
    camera: JSON.parse(await readFile(cameraFile, "utf8")),
    start: truth[0] as Point,
    altitudeMeters: STATED_ALTITUDE_METERS * (form.altitudeFactor ?? 1),
    truth,
  };
}

async function tilesIn(folder: string): Promise<Tile[]> {
  return (await readdir(folder, { recursive: true })).sort().flatMap((name) => {
    const [, z, x, y] = /^(\d+)[\\/](\d+)[\\/](\d+)\.jpg$/.exec(name) ?? [];
    return z ? [{ z: Number(z), x: Number(x), y: Number(y), path: join(folder, name) }] : [];
  });
}

export interface Score {
  placed: number;
  placedShare: number;
  /** The rest are of the placed photos. With none placed, the median and the share are NaN. */
  medianErrorMeters: number;
  worstErrorMeters: number;
  over50Meters: number;
  /** Whose stated accuracy covers their error. */
  coveredShare: number;
}

/** `placed` has the latest estimate of each placed photo. */
export function score(truth: Point[], placed: { frameId: number; gps: Point; accuracyMeters: number }[]): Score {
  const errors = placed.map(({ frameId, gps }) => {
    const actual = truth[frameId - 1];
    if (!actual) throw new Error(`The flight has no photo ${frameId}.`);
    return distance(planeAround(actual).at(gps), [0, 0]);
  });
  return {
    placed: placed.length,
    placedShare: placed.length / truth.length,
    medianErrorMeters: percentile(errors, 0.5),
    worstErrorMeters: Math.max(0, ...errors),
    over50Meters: errors.filter((error) => error > FAR_OFF_METERS).length,
    coveredShare:
      placed.filter(({ accuracyMeters }, index) => (errors[index] ?? 0) <= accuracyMeters).length / placed.length,
  };
}

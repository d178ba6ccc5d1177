// A made-up landscape and a made-up flight over it, for the demo, tests and benchmarks. Loads sharp.
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import sharp from "sharp";
import { lensOf, type Pair } from "#domain/flights/lens.js";
import type { CameraParams, FlightSetup, PhotoSize } from "#domain/flights/placement.js";
import { planeAround, wrapTile } from "#domain/flights/plane.js";
import { footprintMeters, mapZoomFor, type Pose, viewFrom } from "#domain/flights/pose.js";
import { nameOf } from "#domain/maps/mercator.js";
import type { Point, TileAddress } from "#domain/maps/point.js";
import { chance, generateLandscape } from "./generated-landscape.js";

export interface FlightRecipe {
  photos: number;
  /** The same seed, start, camera and altitude give the same landscape. */
  seed?: number;
  start?: Point;
  altitudeMeters?: number;
  camera?: CameraParams;
  /** Of the photos, if it is not the camera's. */
  size?: PhotoSize;
  photosPerStrip?: number;
  /** The most that the camera leans each way. */
  tiltDegrees?: number;
  /** Rolling hills, four photos from top to top, whose steepest slope is this. By default the ground is flat. */
  slopeDegrees?: number;
  /** The map has nothing under these photos, the first and last included. One long strip keeps the rest covered. */
  uncovered?: { from: number; to: number };
  /** From this photo on, the flight lies this much further to its right, with no map in between. */
  jump?: { at: number; meters: number };
  /** Photos that show nothing, as in cloud. */
  blank?: number[];
  /** The zooms that the map has. By default, only the one that placing prefers. */
  zooms?: number[];
  tilePixels?: number;
}

export interface TruePosition {
  frameId: number;
  gps: Point;
  centerGps: Point;
  altitudeMeters: number;
  headingDegrees: number;
}

export interface GeneratedFlight {
  setup: FlightSetup;
  size: PhotoSize;
  /** In order, from frame 1. */
  truth: TruePosition[];
  /** The same, in the plane around the start. */
  poses: Pose[];
  /** A JPEG, rendered now. */
  photo(frameId: number): Promise<Buffer>;
  /** The ground that a pixel truly shows, as a person would give it in a fix. */
  groundAt(frameId: number, pixel: Pair): Point;
  /** A JPEG, rendered now. Undefined where there is no map. */
  tile(address: TileAddress): Promise<Buffer | undefined>;
  /** Every tile of the map. */
  tiles(): TileAddress[];
  /** As z/x/y.jpg. */
  writeTiles(folder: string): Promise<void>;
  /** As AD000001.jpg and so on. */
  writePhotos(folder: string): Promise<void>;
}

const CAMERA = {
  focal_length: 4.5,
  sensor_width: 6.4,
  sensor_height: 4.8,
  resolution_width: 640,
  resolution_height: 480,
};
const LANDSCAPE_UNITS_ACROSS_PHOTO = 440;
/** In long sides of a photo. */
const [STEP, STRIP_GAP, MAP_MARGIN, PHOTO_REACH] = [0.25, 0.55, 1, 0.6];

export function photoName(frameId: number): string {
  return `AD${String(frameId).padStart(6, "0")}.jpg`;
}

export function generateFlight(recipe: FlightRecipe): GeneratedFlight {
  const { seed = 1, start = { lat: 47.2, lon: 9.1 }, altitudeMeters = 100, camera = CAMERA, tilePixels = 256 } = recipe;
  const setup: FlightSetup = { start, roughWaypoints: [], geofences: [], camera, altitudeMeters };
  const size = recipe.size ?? { width: camera.resolution_width, height: camera.resolution_height };
  const [plane, lens, footprint] = [planeAround(start), lensOf(camera, size), footprintMeters(setup)];
  const landscape = generateLandscape(seed);
  const poses = posesOf(recipe, seed, altitudeMeters, footprint);
  const hillMeters = (4 * footprint) / (2 * Math.PI);
  const peakMeters = hillMeters * Math.tan(((recipe.slopeDegrees ?? 0) * Math.PI) / 180);
  const riseAt = ([x, y]: Pair): number => peakMeters * Math.sin(x / hillMeters) * Math.cos(y / hillMeters);

  function viewOf(frameId: number): (x: number, y: number) => Pair {
    const pose = poses[frameId - 1];
    if (!pose) throw new Error(`The generated flight has no photo ${frameId}.`);
    const view = viewFrom(pose);
    const [east, south, height] = pose;
    return (x, y) => {
      const level = view(lens.rayOf(x, y)) ?? [0, 0];
      let ground = level;
      for (let round = 0; round < 5 && recipe.slopeDegrees; round++) {
        const share = 1 - riseAt(ground) / height;
        ground = [east + share * (level[0] - east), south + share * (level[1] - south)];
      }
      return ground;
    };
  }

  function render({ width, height }: PhotoSize, groundAt: (x: number, y: number) => Pair, gain: number, lift: number) {
    const pixels = new Uint8ClampedArray(width * height * 3);
    const unit = footprint / LANDSCAPE_UNITS_ACROSS_PHOTO;
    // The view is nearly straight over a few pixels, so it is worked out only at the ends of each run.
    const run = 8;
    for (let y = 0; y < height && gain > 0; y++) {
      let from = groundAt(0.5, y + 0.5);
      for (let left = 0; left < width; left += run) {
        const to = groundAt(left + run + 0.5, y + 0.5);
        for (let x = 0; x < run && left + x < width; x++) {
          const east = from[0] + ((to[0] - from[0]) * x) / run;
          const south = from[1] + ((to[1] - from[1]) * x) / run;
          landscape(east / unit, south / unit, pixels, (y * width + left + x) * 3);
        }
        from = to;
      }
    }
    return sharp(pixels, { raw: { width, height, channels: 3 } })
      .linear([gain, gain, gain], [lift, lift + 4, lift + 12])
      .jpeg({ quality: 80 })
      .toBuffer();
  }

  function tilesAround(some: Pose[], reach: number): TileAddress[] {
    const found: TileAddress[] = [];
    for (const z of recipe.zooms ?? [mapZoomFor(setup)]) {
      for (const [east, south] of some) {
        const [left, top] = plane.tileAt([east - reach * footprint, south - reach * footprint], z);
        const [right, bottom] = plane.tileAt([east + reach * footprint, south + reach * footprint], z);
        for (let y = Math.floor(top); y < bottom; y++)
          for (let x = Math.floor(left); x < right; x++) found.push({ z, x, y });
      }
    }
    return found;
  }
  /** From the tile's true name to its address before wrapping at 180°. */
  const map = new Map(tilesAround(poses, MAP_MARGIN).map((tile) => [nameOf(wrapTile(tile) ?? tile), tile]));
  const uncovered = recipe.uncovered ? poses.slice(recipe.uncovered.from - 1, recipe.uncovered.to) : [];
  for (const tile of tilesAround(uncovered, PHOTO_REACH)) map.delete(nameOf(wrapTile(tile) ?? tile));

  const flight: GeneratedFlight = {
    setup,
    size,
    poses,
    truth: poses.map(([x, y, height, heading], index) => ({
      frameId: index + 1,
      gps: plane.pointAt([x, y]),
      centerGps: plane.pointAt(viewOf(index + 1)(size.width / 2, size.height / 2)),
      altitudeMeters: (height - riseAt([x, y])) * plane.scaleAt([x, y]),
      headingDegrees: ((heading * 180) / Math.PI + 720) % 360,
    })),
    async photo(frameId) {
      if (recipe.blank?.includes(frameId)) return render(size, viewOf(frameId), 0, 200);
      return render(size, viewOf(frameId), 0.85 + 0.25 * chance(seed, frameId, 9), 10);
    },
    groundAt: (frameId, [x, y]) => plane.pointAt(viewOf(frameId)(x, y)),
    async tile(address) {
      const tile = map.get(nameOf(address));
      if (!tile) return undefined;
      const groundAt = (x: number, y: number) =>
        plane.atTile([tile.x + x / tilePixels, tile.y + y / tilePixels], tile.z);
      return render({ width: tilePixels, height: tilePixels }, groundAt, 0.9, 0);
    },
    tiles: () => [...map.values()].flatMap((tile) => wrapTile(tile) ?? []),
    async writeTiles(folder) {
      for (const address of flight.tiles()) await save(join(folder, `${nameOf(address)}.jpg`), flight.tile(address));
    },
    async writePhotos(folder) {
      for (const { frameId } of flight.truth) await save(join(folder, photoName(frameId)), flight.photo(frameId));
    },
  };
  return flight;
}

/** Strips flown there and back, each to the right of the one before, in a gusty wind. The first photo is at the start. */
function posesOf(recipe: FlightRecipe, seed: number, altitudeMeters: number, footprint: number): Pose[] {
  const { photos, photosPerStrip = Math.max(8, Math.ceil(Math.sqrt(photos * 2))), tiltDegrees = 8, jump } = recipe;
  const course = 2 * Math.PI * chance(seed, 0, 7);
  return Array.from({ length: photos }, (_, index) => {
    const gust = (which: number): number => 2 * chance(seed, index + 1, which) - 1;
    const [strip, place] = [Math.floor(index / photosPerStrip), index % photosPerStrip];
    const isReturn = strip % 2 === 1;
    const wander = index === 0 ? 0 : 0.03;
    const ahead = ((isReturn ? photosPerStrip - 1 - place : place) * STEP + wander * gust(1)) * footprint;
    const right = (strip * STRIP_GAP + wander * gust(2)) * footprint + (jump && index + 1 >= jump.at ? jump.meters : 0);
    const tilt = (tiltDegrees * Math.PI) / 180;
    return [
      ahead * Math.sin(course) + right * Math.cos(course),
      right * Math.sin(course) - ahead * Math.cos(course),
      altitudeMeters * (1 + 0.04 * gust(3)),
      course + (isReturn ? Math.PI : 0) + 0.25 * gust(4),
      tilt * gust(5),
      tilt * gust(6),
    ];
  });
}

async function save(path: string, bytes: Promise<Buffer | undefined>): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, (await bytes) ?? "");
}

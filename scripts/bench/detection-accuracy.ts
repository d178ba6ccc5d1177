import { DEFAULT_CONFIG } from "#domain/detection/config.js";
import { tilesOf } from "#domain/detection/tiles.js";
import { detect } from "#harness/detection.js";
import type { TestServer } from "#harness/server.js";
import type { Benchmark, Figure } from "./figures.js";
import {
  averagePrecision,
  boxesOf,
  type LabelledPhoto,
  labelledPhotos,
  matched,
  withModel,
} from "./labelled-photos.js";
import { cropOf, doubled, isOnSeam, type Mosaic, mosaicOf, moved } from "./mosaic.js";

/** The AP50 that the test data states for each, from a plain reference pipeline. */
const REFERENCE = { yolox_nano: 0.517, yolov5n_fp16: 0.531, yolov8n_int8: 0.592, yolo26n_int8: 0.594 };
const TOLERANCE = 0.02;
const FOR_AP = { probabilityThreshold: 0.001, overlapThreshold: 0.45, overlapMeasure: "iou" };
/** The longer side of the photos, so that a tile shows things at the scale at which a photo alone does. */
const TILE_PIXELS = 640;
const MOSAIC_WIDTH = 3700;

async function precisionOf(server: TestServer, photos: LabelledPhoto[]): Promise<number> {
  const results = [];
  for (const photo of photos) {
    results.push({ truths: photo.truths, boxes: boxesOf(await detect(server, photo.bytes, FOR_AP), photo) });
  }
  return averagePrecision(results);
}

/** With the default settings, against the usual non-maximum suppression. */
async function defaultsOf(server: TestServer, photos: LabelledPhoto[], name: string): Promise<Figure[]> {
  async function scored(config?: object): Promise<{ found: number; precision: number }> {
    const judged = [];
    for (const photo of photos)
      judged.push(...matched(boxesOf(await detect(server, photo.bytes, config), photo), photo.truths));
    const found = judged.filter(({ truth }) => truth).length;
    return { found, precision: (100 * found) / judged.length };
  }
  const target = (limit: Partial<Figure>): Partial<Figure> => (name === "yolov8n_int8" ? limit : {});
  const [own, plain] = [
    await scored(),
    await scored({ overlapMeasure: "iou", overlapThreshold: FOR_AP.overlapThreshold }),
  ];
  return [
    {
      name: `${name}: labelled objects found with the defaults`,
      value: own.found,
      unit: "",
      ...target({ atLeast: 175 }),
    },
    { name: "  precision", value: own.precision, unit: "%" },
    {
      name: "  points below that of plain NMS at 0.45",
      value: plain.precision - own.precision,
      unit: "",
      ...target({ atMost: 2 }),
    },
  ];
}

async function tilingOf(server: TestServer, photos: LabelledPhoto[], mosaic: Mosaic, name: string): Promise<Figure[]> {
  const alone = [];
  for (const [index, place] of mosaic.places.entries()) {
    const photo = photos[index] as LabelledPhoto;
    alone.push(...boxesOf(await detect(server, photo.bytes), photo).map((box) => moved(box, place)));
  }
  const config = { ...DEFAULT_CONFIG, tilePixels: TILE_PIXELS };
  const tiled = boxesOf(await detect(server, mosaic.bytes, config), mosaic);
  const [foundAlone = [], foundTiled = []] = [alone, tiled].map((boxes) =>
    matched(boxes, mosaic.truths).flatMap(({ truth }) => truth ?? []),
  );
  const tiles = tilesOf(mosaic, config);
  const ofTiles = [];
  for (const tile of tiles) {
    const crop = await cropOf(mosaic, tile);
    ofTiles.push(boxesOf(await detect(server, crop.bytes), crop).map((box) => moved(box, tile)));
  }
  const twice = doubled(tiled, mosaic.truths);
  // Where one look sees two, the model has doubled it, and not a seam.
  const byModel = new Set(ofTiles.flatMap((boxes) => doubled(boxes, mosaic.truths)));
  const bySeam = twice.filter((truth) => !byModel.has(truth));
  return [
    { name: `${name}: labelled objects found in the photos one by one`, value: foundAlone.length, unit: "" },
    {
      name: "  of which a seam of the mosaic cuts",
      value: foundAlone.filter((one) => isOnSeam(one, tiles)).length,
      unit: "",
    },
    {
      name: "  found in the tiled mosaic, against that",
      value: foundTiled.length / foundAlone.length,
      unit: "x",
      atLeast: 0.9,
    },
    { name: "  with two boxes, in the photos one by one", value: doubled(alone, mosaic.truths).length, unit: "" },
    { name: "  with two boxes, in the tiled mosaic", value: twice.length, unit: "" },
    { name: "  of which a seam doubled: no one tile shows two", value: bySeam.length, unit: "", atMost: 0 },
  ];
}

/** Through `POST /detect`, with no setting but the model's path and its class list. */
export const detectionAccuracy: Benchmark = async (progress) => {
  const photos = labelledPhotos();
  const mosaic = await mosaicOf(photos, MOSAIC_WIDTH);
  const [precisions, tilings]: [Figure[], Figure[]] = [[], []];
  for (const [name, reference] of Object.entries(REFERENCE)) {
    progress(name);
    await withModel(name, async (server) => {
      const value = 100 * (await precisionOf(server, photos));
      const atLeast = Number((100 * (reference - TOLERANCE)).toFixed(1));
      precisions.push({ name: `${name}: AP50 on ${photos.length} labelled photos`, value, unit: "%", atLeast });
      precisions.push(...(await defaultsOf(server, photos, name)));
      tilings.push(...(await tilingOf(server, photos, mosaic, name)));
    });
  }
  return [...precisions, ...tilings];
};

// The labelled photos and the four models of the test data, and how detections on them are scored.
import { readFileSync } from "node:fs";
import { type Box, overlapOf, type Size } from "#domain/detection/boxes.js";
import { type Detection, rectangleOf } from "#domain/detection/detections.js";
import { TestServer } from "#harness/server.js";
import { testData } from "#harness/testing.js";

export function dataPath(...parts: string[]): string {
  const { path, missing } = testData("detection", ...parts);
  if (missing) throw new Error(missing);
  return path;
}

/** A server that is told nothing but the model's path and its class list. */
export async function withModel<Result>(name: string, use: (server: TestServer) => Promise<Result>): Promise<Result> {
  const env = {
    FIELDCAST_MODEL: dataPath("models", `${name}.onnx`),
    FIELDCAST_CLASSES: dataPath("models", "coco80.names"),
  };
  const server = await new TestServer({ env }).start();
  return use(server).finally(() => server.stop());
}

export interface Truth extends Omit<Box, "score"> {
  isCrowd: boolean;
}

export interface LabelledPhoto extends Size {
  bytes: Buffer;
  truths: Truth[];
}

interface Coco {
  images: (Size & { id: number; file_name: string })[];
  annotations: { image_id: number; category_id: number; bbox: [number, number, number, number]; iscrowd: number }[];
  categories: { id: number }[];
}

export function labelledPhotos(): LabelledPhoto[] {
  const coco: Coco = JSON.parse(readFileSync(dataPath("images", "annotations.json"), "utf8"));
  const ids = coco.categories.map(({ id }) => id).sort((a, b) => a - b);
  return coco.images.map(({ id, file_name, width, height }) => ({
    ...{ width, height, bytes: readFileSync(dataPath("images", file_name)) },
    truths: coco.annotations
      .filter(({ image_id }) => image_id === id)
      .map(({ bbox: [left, top, wide, high], category_id, iscrowd }) => ({
        ...{ left, top, right: left + wide, bottom: top + high },
        ...{ classNum: ids.indexOf(category_id), isCrowd: iscrowd === 1 },
      })),
  }));
}

export function boxesOf(detections: Detection[], size: Size): Box[] {
  return detections.map((one) => ({ ...rectangleOf(one, size), classNum: one.classNum, score: one.confidence }));
}

/** Gives each box, best first, the free labelled object of its class that it overlaps most, by an IoU of 0.5 or more. */
export function matched(boxes: Box[], truths: Truth[]): { box: Box; truth?: Truth }[] {
  const free = new Set(truths.filter(({ isCrowd }) => !isCrowd));
  return boxes
    .toSorted((a, b) => b.score - a.score)
    .map((box) => {
      const iouOf = (truth: Truth): number => (truth.classNum === box.classNum ? overlapOf(box, truth, "iou") : 0);
      const [truth] = [...free].filter((one) => iouOf(one) >= 0.5).sort((a, b) => iouOf(b) - iouOf(a));
      if (truth) free.delete(truth);
      return { box, truth };
    });
}

/** At 101 levels of recall, over the 100 best boxes of each photo, as the mean of the classes that are labelled. */
export function averagePrecision(results: { boxes: Box[]; truths: Truth[] }[]): number {
  const judged = results.flatMap(({ boxes, truths }) => {
    const isInCrowd = (box: Box): boolean =>
      truths.some((one) => one.isCrowd && one.classNum === box.classNum && overlapOf(box, one, "smaller") >= 0.5);
    return matched(boxes.slice(0, 100), truths).filter(({ box, truth }) => truth || !isInCrowd(box));
  });
  judged.sort((a, b) => b.box.score - a.box.score);
  const labelled = results.flatMap(({ truths }) => truths).filter(({ isCrowd }) => !isCrowd);
  const perClass = [...new Set(labelled.map(({ classNum }) => classNum))].map((classNum) => {
    const total = labelled.filter((one) => one.classNum === classNum).length;
    let hits = 0;
    const curve = judged
      .filter(({ box }) => box.classNum === classNum)
      .map(({ truth }, index) => {
        hits += truth ? 1 : 0;
        return { recall: hits / total, precision: hits / (index + 1) };
      });
    const bestFrom = (level: number): number =>
      Math.max(0, ...curve.filter(({ recall }) => recall >= level / 100).map(({ precision }) => precision));
    return Array.from({ length: 101 }, (_, level) => bestFrom(level)).reduce((sum, one) => sum + one) / 101;
  });
  return perClass.reduce((sum, one) => sum + one) / perClass.length;
}

import type { ObjectClass } from "#domain/detection/classes.js";
import { type Detection, rectangleOf } from "#domain/detection/detections.js";
import type { MediaFile } from "#domain/detection/media.js";
import { csvText } from "../csv.js";
import { type AnnotatedFrame, annotationOf } from "./feed.js";

export interface ExportSource {
  mediaId: string;
  file: Pick<MediaFile, "name" | "kind">;
  /** The serving model's classes. The export adds any other class that a box has. */
  classes: readonly ObjectClass[];
  pages: AsyncIterable<AnnotatedFrame[]> | Iterable<AnnotatedFrame[]>;
}

/** Each writes in pieces, so that the length of a video does not matter. */
export const EXPORTERS = {
  coco: { contentType: "application/json", fileName: "annotations.json", write: writeCoco },
  csv: { contentType: "text/csv; charset=utf-8", fileName: "annotations.csv", write: writeCsv },
} as const;

/** Left, top, width and height. */
function toPixelBox(detection: Detection, image: AnnotatedFrame): number[] {
  const { left, top, right, bottom } = rectangleOf(detection, image);
  return [left, top, right - left, bottom - top].map((value) => Math.max(0, Math.round(value * 100) / 100));
}

/** An image's id is its frame's number plus one, and a category's id is the class's number. */
async function* writeCoco({ mediaId, file, classes, pages }: ExportSource): AsyncGenerator<string> {
  const names = new Map(classes.map(({ id, name }) => [id, name]));
  const images: object[] = [];
  let lastId = 0;
  yield `{"info":${JSON.stringify({ description: `What a model found in ${file.name}` })},"licenses":[],"annotations":[`;
  for await (const page of pages) {
    for (const annotated of page) {
      const { frame, width, height, timeSeconds: time } = annotated;
      const file_name = file.kind === "image" ? file.name : `frame_${String(frame).padStart(6, "0")}.jpg`;
      images.push({
        id: frame + 1,
        file_name,
        width,
        height,
        time,
        coco_url: annotationOf(mediaId, annotated).frameUrl,
      });
      const boxes = annotated.detections.map((detection) => {
        const bbox = toPixelBox(detection, annotated);
        const area = Math.round((bbox[2] ?? 0) * (bbox[3] ?? 0) * 100) / 100;
        names.set(detection.classNum, detection.label);
        const box = { image_id: frame + 1, category_id: detection.classNum, bbox, area, iscrowd: 0 };
        return (lastId ? "," : "") + JSON.stringify({ id: ++lastId, ...box, score: detection.confidence });
      });
      yield boxes.join("");
    }
  }
  const categories = [...names].sort(([a], [b]) => a - b).map(([id, name]) => ({ id, name }));
  yield `],"images":${JSON.stringify(images)},"categories":${JSON.stringify(categories)}}\n`;
}

const CSV_HEADER =
  "name,frame,time,classNum,label,confidence,centerX,centerY,width,height,leftPixels,topPixels,widthPixels,heightPixels";

async function* writeCsv({ file, pages }: ExportSource): AsyncGenerator<string> {
  yield `${CSV_HEADER}\r\n`;
  for await (const page of pages) {
    const rows = page.flatMap((annotated) =>
      annotated.detections.map((detection) => {
        const { classNum, label, confidence, centerX, centerY, width, height } = detection;
        const about = [
          csvText(file.name),
          annotated.frame,
          annotated.timeSeconds,
          classNum,
          csvText(label),
          confidence,
        ];
        return `${[...about, centerX, centerY, width, height, ...toPixelBox(detection, annotated)].join(",")}\r\n`;
      }),
    );
    yield rows.join("");
  }
}

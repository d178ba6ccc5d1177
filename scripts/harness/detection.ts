import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { readdirSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Rectangle, Size } from "#domain/detection/boxes.js";
import { type Detection, rectangleOf } from "#domain/detection/detections.js";
import type { MediaView } from "#projections/detection/schemas.js";
import type { Answer, Api, Ask } from "./api.js";
import { temporaryFolder, until } from "./testing.js";

/** A multipart body, written by hand so that it shares no code with the product's reader. */
export function formOf(file: Buffer, { name = "photo.jpg", config }: { name?: string; config?: unknown } = {}): Ask {
  const boundary = randomUUID();
  const head = (disposition: string): string =>
    `--${boundary}\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n`;
  const parts = [
    ...[head(`name="file"; filename="${name}"`), file, "\r\n"],
    ...(config === undefined ? [] : [head('name="config"'), JSON.stringify(config), "\r\n"]),
    `--${boundary}--\r\n`,
  ];
  return {
    body: Buffer.concat(parts.map((part) => Buffer.from(part))),
    headers: { "content-type": `multipart/form-data; boundary=${boundary}` },
  };
}

export function askDetect(api: Api, image: Buffer, config?: unknown): Promise<Answer> {
  return api.ask("POST", "/detect", formOf(image, { config }));
}

export function detect(api: Api, image: Buffer, config?: unknown): Promise<Detection[]> {
  return api.call("POST", "/detect", formOf(image, { config }));
}

export async function uploadMedia(api: Api, file: Buffer, name?: string): Promise<string> {
  return (await api.call<{ mediaId: string }>("POST", "/media", formOf(file, { name }))).mediaId;
}

export function jobEnded(api: Api, mediaId: string, limitMs?: number): Promise<MediaView> {
  const probe = async (): Promise<MediaView | undefined> => {
    const { status, body } = await api.ask("GET", `/media/${mediaId}`);
    return status === 200 && (body as MediaView).state !== "running" ? (body as MediaView) : undefined;
  };
  return until("the job has ended", probe, limitMs);
}

export async function runJob(api: Api, file: Buffer, config?: object, name?: string): Promise<MediaView> {
  const mediaId = await uploadMedia(api, file, name);
  await api.post(`/detect/${mediaId}`, config);
  return jobEnded(api, mediaId);
}

/** Whole or not at all, as the loader does it. */
export function putInPlace(path: string, bytes: Buffer | string): string {
  const unfinished = join(dirname(path), `.${basename(path)}`);
  writeFileSync(unfinished, bytes);
  renameSync(unfinished, path);
  return path;
}

/** What is wrong with these detections, if they are not one for each wanted box and within so many pixels of it. */
export function mismatchOf(
  found: Detection[],
  { markers, ...size }: Size & { markers: (Rectangle & { classNum: number })[] },
  tolerancePixels: number,
): string | undefined {
  const boxes = found.map((one) => ({ ...rectangleOf(one, size), classNum: one.classNum }));
  const isNear = (a: Rectangle, b: Rectangle): boolean =>
    (["left", "top", "right", "bottom"] as const).every((side) => Math.abs(a[side] - b[side]) <= tolerancePixels);
  const isFound = markers.every((marker) =>
    boxes.some((box) => box.classNum === marker.classNum && isNear(box, marker)),
  );
  return isFound && boxes.length === markers.length
    ? undefined
    : `wanted ${JSON.stringify(markers)}, found ${JSON.stringify(boxes)}`;
}

/** Those of this process's own children that run a model. */
export function detectorPids(parentPid: number | undefined): number[] {
  const lines = execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,args="], { encoding: "utf8" }).split("\n");
  return lines
    .map((line) => line.trim().split(/\s+/))
    .filter((words) => Number(words[1]) === parentPid && words.at(-1)?.endsWith("inference/child.js"))
    .map(([pid]) => Number(pid));
}

/** The SHA-256 of each blob in a server's data folder. */
export function blobsOf({ dataDir }: { dataDir: string }): string[] {
  const paths = readdirSync(join(dataDir, "blobs"), { recursive: true, encoding: "utf8" });
  return paths.flatMap((path) => /[0-9a-f]{64}$/.exec(path) ?? []).sort();
}

/** Runs ffmpeg with these arguments and a new file of this name as its output, and gives that file's path. */
export function encoded(name: string, ...args: string[]): string {
  const path = join(temporaryFolder(), name);
  execFileSync("ffmpeg", ["-nostdin", "-v", "error", ...args, path]);
  return path;
}

/** A generated video of 320×240 at ten frames a second. In frame N a red marker's left edge is at 2 × (N mod 140). */
export function markerVideo(name: string, frames: number, ...args: string[]): string {
  const ground = `color=0x807c58:s=320x240:r=10:d=${frames / 10}[ground];color=0xe61919:s=32x32:r=10[marker]`;
  const scene = `${ground};[ground][marker]overlay=x='2*mod(round(t*10),140)':y=96:shortest=1`;
  return encoded(name, "-f", "lavfi", "-i", scene, ...args);
}

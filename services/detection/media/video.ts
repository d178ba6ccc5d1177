import { execFile, spawn } from "node:child_process";
import { on } from "node:events";
import { open } from "node:fs/promises";
import { constants, setPriority } from "node:os";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { promisify } from "node:util";
import { Refusal } from "#domain/decision.js";
import type { VideoFormat } from "#domain/detection/media.js";
import { storable } from "#infra/input/text.js";

const PROBE_MS = 30_000;
/** For one frame, beyond the time that skipping the frames before it may take. */
const FRAME_TIMEOUT_MS = 300_000;
const SKIP_MS_PER_FRAME = 200;
const MAX_RIFF_CHUNKS = 1000;

export interface Video {
  path: string;
  format: VideoFormat;
  /** For errors. */
  name: string;
  maxPixels: number;
}

export interface VideoFrame {
  /** Counted from 0 over all of the video's frames. */
  frame: number;
  /** When a player shows it. */
  timeSeconds: number;
  /** Upright, with square pixels. */
  jpeg: Buffer;
}

/** The format is forced, and no accepted format can name another file or an address. */
function inputArguments({ path, format, maxPixels }: Video): string[] {
  return ["-protocol_whitelist", "file", "-max_pixels", `${maxPixels}`, "-f", format, "-i", `file:${resolve(path)}`];
}

/** Undefined if the file does not say. */
export async function probeDuration(video: Video, signal?: AbortSignal): Promise<number | undefined> {
  const args = ["-v", "quiet", "-show_entries", "format=duration", "-of", "csv=p=0", ...inputArguments(video)];
  const probed = await promisify(execFile)("ffprobe", args, { timeout: PROBE_MS, signal }).catch(() => undefined);
  return Number.parseFloat(probed?.stdout ?? "") || undefined;
}

let rateOption: string | undefined;

/** The option that says how frames are timed. ffmpeg gave it a new name in version 5.1, and 9 knows only that one. */
export async function frameRateOption(): Promise<string> {
  if (!rateOption) {
    const { stdout } = await promisify(execFile)("ffmpeg", ["-v", "quiet", "-h", "long"], { timeout: PROBE_MS });
    rateOption = stdout.includes("-fps_mode") ? "-fps_mode" : "-vsync";
  }
  return rateOption;
}

async function frameArguments(video: Video, first: number, period: number): Promise<string[]> {
  const filters = [
    `select='gte(n,${first})*not(mod(n,${period}))'`,
    "settb=1/1000000",
    // The filter prints only frames that carry something, and its lines give each one's time.
    "metadata=mode=add:key=taken:value=1",
    "metadata=mode=print:key=taken:direct=1:file='pipe\\:3'",
    // The encoder refuses times that do not rise, as those of joined recordings do not.
    "settb=1",
    "setpts=N",
    "scale=w='max(1,round(iw*sar))':h=ih:out_color_matrix=bt601:out_range=pc",
    "setsar=1",
  ];
  return [
    // If the picture's size changes on the way, the frames must go on being counted.
    ...["-nostdin", "-v", "error", "-reinit_filter", "0", ...inputArguments(video)],
    ...["-map", "0:V:0", "-vf", filters.join(","), await frameRateOption(), "passthrough", "-enc_time_base", "1"],
    ...["-c:v", "mjpeg", "-q:v", "2", "-pix_fmt", "yuvj444p", "-threads", "1", "-f", "mpjpeg", "pipe:1"],
  ];
}

/**
 * Every `period`th frame after the frame `after`, at the reader's pace. The frames before are decoded and dropped:
 * seeking is not exact in every format, and counting is.
 */
export async function* readFrames(
  video: Video,
  { after, period, signal }: { after: number; period: number; signal?: AbortSignal },
): AsyncGenerator<VideoFrame> {
  const first = (Math.floor(after / period) + 1) * period;
  const args = await frameArguments(video, first, period).catch((error: unknown) =>
    Promise.reject(explainStartFailure(error)),
  );
  const ffmpeg = spawn("ffmpeg", args, {
    stdio: ["ignore", "pipe", "pipe", "pipe"],
    killSignal: "SIGKILL",
    signal,
  });
  const ended = new Promise<NodeJS.ErrnoException | number | null>((done) => ffmpeg.on("error", done).on("exit", done));
  if (!ffmpeg.pid) throw explainStartFailure(await ended);
  try {
    setPriority(ffmpeg.pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // It has ended already, or runs no higher than that as it is.
  }
  let stderr = "";
  const closed = new Promise((done) => ffmpeg.stderr?.on("close", done));
  ffmpeg.stderr?.on("data", (text) => {
    stderr = `${stderr}${text}`.slice(-2000);
  });
  const times = readTimes(ffmpeg.stdio[3] as Readable);
  let frame = first;
  const watch = (skipped: number): NodeJS.Timeout =>
    setTimeout(
      () => {
        stderr = "it gave no frame for minutes";
        ffmpeg.kill("SIGKILL");
      },
      Math.min(2 ** 31 - 1, FRAME_TIMEOUT_MS + skipped * SKIP_MS_PER_FRAME),
    );
  let watchdog = watch(first);
  try {
    for await (const jpeg of readParts(ffmpeg.stdout as Readable)) {
      clearTimeout(watchdog);
      yield { frame, timeSeconds: await times.next(), jpeg };
      frame += period;
      watchdog = watch(period);
    }
    const [code] = await Promise.all([ended, closed]);
    signal?.throwIfAborted();
    // A signal from outside, such as a service manager's, says nothing about the video. ffmpeg gives 255 for one.
    if ((code === null && !ffmpeg.killed) || code === 255) throw new Error("ffmpeg was ended by a signal.");
    if (code !== 0 || frame === 0) throw unreadable(video, stderr);
    if (await isCutOff(video, stderr)) {
      throw new Refusal("invalid", `${video.name} is cut off. Only its start was looked at; copy the file again.`);
    }
  } finally {
    clearTimeout(watchdog);
    ffmpeg.kill("SIGKILL");
    for (const pipe of ffmpeg.stdio) pipe?.destroy();
  }
}

/** ffmpeg reads what there is of a file that is shorter than it says, and exits 0. */
async function isCutOff(video: Video, stderr: string): Promise<boolean> {
  if (video.format === "avi") return endsInsideRiff(video.path);
  // A recording that was written as a stream states no duration, and may end anywhere.
  return /partial file|ended prematurely/.test(stderr) && (await probeDuration(video)) !== undefined;
}

/** An AVI is a row of RIFF chunks of about a gigabyte, and each states its length. */
async function endsInsideRiff(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    for (let at = 0, count = 0; count < MAX_RIFF_CHUNKS; count++) {
      const { buffer } = await file.read(Buffer.alloc(8), 0, 8, at);
      // One that was written to a pipe says -1.
      const length = buffer.readInt32LE(4);
      if (buffer.toString("latin1", 0, 4) !== "RIFF" || length <= 0) break;
      if (at + length > size) return true;
      at += 8 + length + (length % 2);
    }
    return false;
  } finally {
    await file.close();
  }
}

function explainStartFailure(error: unknown): unknown {
  if ((error as NodeJS.ErrnoException).code !== "ENOENT") return error;
  return new Refusal(
    "invalid",
    "Video needs ffmpeg, which is not on the detector's PATH. Install it, and start again.",
  );
}

function unreadable({ name, path }: Video, stderr: string): Refusal {
  if (stderr.includes("matches no streams")) return new Refusal("invalid", `${name} has no picture.`);
  const words = stderr.replaceAll(`file:${resolve(path)}`, "").replace(/\[.+? @ \w+\] |^: /gm, "");
  // Newer versions end with lines that only repeat that it failed.
  const lines = words.split(/\s*\n/).filter((line) => line.trim() && !line.startsWith("Error opening input file"));
  const cause = lines.slice(-2).join("; ") || "it has no frames";
  return new Refusal("invalid", `${name} cannot be read as a video (${storable(cause, 300)}).`);
}

/** The times, in seconds, on lines such as `frame:3 pts:1200000 pts_time:1.2`. A frame without one has the last one's. */
function readTimes(pipe: Readable): { next(): Promise<number> } {
  const lines = on(
    createInterface({ input: pipe }).on("error", () => {}),
    "line",
    { close: ["close"] },
  );
  let seconds = 0;
  return {
    async next() {
      for (let line = await lines.next(); !line.done; line = await lines.next()) {
        const [, pts] = /^frame:\d+\s+pts:(\S+)/.exec(line.value[0]) ?? [];
        if (pts === undefined) continue;
        if (Number(pts) > 0) seconds = Number(pts) / 1e6;
        return seconds;
      }
      throw new Error("ffmpeg gave a frame without its time.");
    },
  };
}

/** The parts of a multipart stream in which each states its length. */
async function* readParts(stream: Readable): AsyncGenerator<Buffer> {
  let head = "";
  let part: Buffer | undefined;
  let filled = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    for (let at = 0; at < chunk.length; ) {
      if (part) {
        const copied = chunk.copy(part, filled, at);
        at += copied;
        filled += copied;
        if (filled < part.length) continue;
        yield part;
        [head, part, filled] = ["", undefined, 0];
      } else {
        head += String.fromCharCode(chunk[at++] as number);
        if (head.endsWith("\r\n\r\n")) part = Buffer.allocUnsafe(Number(/content-length: *(\d+)/i.exec(head)?.[1]));
      }
    }
  }
}

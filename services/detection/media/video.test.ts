import * as assert from "node:assert/strict";
import { appendFileSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import sharp from "sharp";
import { encoded, markerVideo, putInPlace } from "#harness/detection.js";
import { program, temporaryFolder, tests } from "#harness/testing.js";
import { detectFormat } from "./formats.js";
import { frameRateOption, readFrames } from "./video.js";

const test = tests();
const ffmpeg = program("ffmpeg", "-version");

/** Each with the number that its marker shows. */
async function read(path, { after = -1, period = 4, format, frames = [] } = {}) {
  const video = { path, name: "clip", maxPixels: 1e6, format: format ?? (await detectFormat(path, "clip")).format };
  for await (const { frame, timeSeconds, jpeg } of readFrames(video, { after, period })) {
    const { data, info } = await sharp(jpeg).extractChannel("green").raw().toBuffer({ resolveWithObject: true });
    const shows = Math.round((data.findIndex((green, at) => at >= 112 * info.width && green < 70) % info.width) / 2);
    frames.push({ frame, time: Number(timeSeconds.toFixed(3)), shows, size: `${info.width}×${info.height}` });
  }
  return frames;
}
const evenly = (...numbers) => numbers.map((frame) => ({ frame, time: frame / 10, shows: frame, size: "320×240" }));

test.needing(ffmpeg, "every fourth frame comes with its time, from the start or after any frame", async () => {
  for (const ending of ["mp4", "mkv", "ts", "avi"]) {
    assert.deepEqual(await read(markerVideo(`clip.${ending}`, 14)), evenly(0, 4, 8, 12), ending);
  }
  const clip = markerVideo("clip.mp4", 14);
  for (const after of [4, 7]) assert.deepEqual(await read(clip, { after }), evenly(8, 12));
  assert.deepEqual(await read(clip, { after: 12 }), []);
});

test.needing(ffmpeg, "at a variable frame rate no frame is made up, and each has its own time", async () => {
  const clip = markerVideo("clip.mp4", 40, "-vf", "select='lt(n,3)+eq(n,17)+gt(n,37)'", await frameRateOption(), "vfr");
  const expected = evenly(0, 1, 2, 17, 38, 39).map((one, frame) => ({ ...one, frame }));
  assert.deepEqual(await read(clip, { period: 1 }), expected);
});

test.needing(ffmpeg, "frames go on being counted where two recordings were joined, also at another size", async () => {
  const parts = [markerVideo("one.ts", 3, "-bf", "0"), markerVideo("two.ts", 3, "-s", "640x480")].map((path) =>
    readFileSync(path),
  );
  const frames = await read(putInPlace(join(temporaryFolder(), "joined.ts"), Buffer.concat(parts)), { period: 1 });
  // ffmpeg 5.1 decodes no frame from the last packet before the join.
  assert.match(
    frames.map(({ frame, shows }) => `${frame}:${shows}`).join(" "),
    /^0:0 1:1 (2:2 3:0 4:1 5:2|2:0 3:1 4:2)$/,
  );
});

test.needing(ffmpeg, "frames come upright and with square pixels", async () => {
  const sizeOf = async (path) => (await read(path))[0].size;
  assert.equal(await sizeOf(markerVideo("wide.mp4", 1, "-vf", "setsar=2")), "640×240");
  const bytes = readFileSync(markerVideo("clip.mp4", 1));
  // A phone that is held upright writes a quarter turn into the track's matrix.
  const matrix = bytes.indexOf("tkhd") + 44;
  for (const [index, value] of [0, 1, 0, -1, 0].entries()) bytes.writeInt32BE(value * 2 ** 16, matrix + 4 * index);
  assert.equal(await sizeOf(putInPlace(join(temporaryFolder(), "turned.mp4"), bytes)), "240×320");
});

test.needing(
  ffmpeg,
  "a playlist is refused, and ffmpeg would not follow it even if it passed for a video",
  async () => {
    const other = markerVideo("other.ts", 5);
    for (const text of [
      "ffconcat version 1.0\nfile other.ts\n",
      `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:0.5,\n${other}\n#EXT-X-ENDLIST\n`,
    ]) {
      const path = putInPlace(join(dirname(other), text.startsWith("#") ? "list.m3u8" : "list.mp4"), text);
      assert.ok(encoded("followed.ts", "-i", path, "-c", "copy"), "left to itself, ffmpeg follows it");
      await assert.rejects(read(path), /clip is no image or video/);
      for (const format of ["mp4", "mpegts"]) await assert.rejects(read(path, { format }), /cannot be read as a video/);
    }
  },
);

test.needing(ffmpeg, "a video that is cut off, too large or only sound is refused with the cause", async () => {
  const cut = putInPlace(join(temporaryFolder(), "cut.mp4"), readFileSync(markerVideo("clip.mp4", 5)).subarray(0, 900));
  await assert.rejects(read(cut), /: clip cannot be read as a video \(moov atom not found[^/]*$/);
  await assert.rejects(read(markerVideo("large.avi", 1, "-s", "1600x1200")), /clip cannot be read as a video/);
  await assert.rejects(read(encoded("sound.mkv", "-f", "lavfi", "-i", "sine=d=0.1")), /clip has no picture/);
});

test.needing(ffmpeg, "a video whose end is missing gives the frames that it has, and then says so", async () => {
  const cut = (path) => putInPlace(path, readFileSync(path).subarray(0, -1500));
  for (const [name, ...args] of [["clip.mp4", "-movflags", "faststart"], ["clip.mkv"], ["clip.avi"]]) {
    const frames = [];
    await assert.rejects(read(cut(markerVideo(name, 100, ...args)), { frames }), /clip is cut off/, name);
    assert.deepEqual(frames.slice(0, 2), evenly(0, 4));
  }
  const long = markerVideo("long.avi", 5);
  appendFileSync(long, Buffer.from("RIFF\0\0\0\x10AVIX", "latin1"));
  await assert.rejects(read(long), /clip is cut off/, "in its second chunk");
  const streamed = cut(markerVideo("streamed.mkv", 100, "-live", "1"));
  assert.deepEqual((await read(streamed)).slice(0, 2), evenly(0, 4));
});

test("without ffmpeg, the error says so", async () => {
  const { PATH } = process.env;
  process.env.PATH = temporaryFolder();
  await assert.rejects(read("clip.mp4", { format: "mp4" }), /Video needs ffmpeg/).finally(() => {
    process.env.PATH = PATH;
  });
});

test.run();

import * as assert from "node:assert/strict";
import fc from "fast-check";
import sharp from "sharp";
import { validateBatch } from "#domain/flights/batch-validator.js";
import { SEED, seededRandom, tests } from "#harness/testing.js";
import { readSettings } from "../../server/settings.js";
import { area } from "../area.js";
import { inspectPhoto } from "./photo-structure.js";

const test = tests();
const random = seededRandom(SEED);
const noise = Uint8Array.from({ length: 48 * 32 * 3 }, () => random() * 256);
const image = () => sharp(noise, { raw: { width: 48, height: 32, channels: 3 } });
const plain = await image().jpeg().toBuffer();
const thumbnail = Buffer.concat([Buffer.from([0xff, 0xe1, 0, 0]), Buffer.from("Exif\0\0"), plain]);
thumbnail.writeUInt16BE(thumbnail.length - 2, 2);
const FILES = [
  Buffer.concat([plain.subarray(0, 2), thumbnail, Buffer.from([0xff, 0xff]), plain.subarray(2)]),
  ...(await Promise.all(
    [
      image().jpeg({ progressive: true }),
      image().toColourspace("b-w").jpeg(),
      image().toColourspace("b-w").png(),
      image().ensureAlpha(0.5).png({ progressive: true }),
      image().toColourspace("rgb16").png(),
      image().png({ palette: true }),
      ...[1, 3, 5, 6, 7, 8].flatMap((orientation) =>
        ["jpeg", "png"].map((format) => image().withMetadata({ orientation }).toFormat(format)),
      ),
    ].map((one) => one.toBuffer()),
  )),
];

function structureOf(bytes, chunkBytes = bytes.length) {
  const inspection = inspectPhoto();
  for (let at = 0; at < bytes.length; at += chunkBytes) inspection.feed(bytes.subarray(at, at + chunkBytes));
  return inspection.result();
}

test("the structure agrees with a decoder, however the bytes are split", async () => {
  for (const bytes of FILES) {
    const { format, autoOrient, channels, hasAlpha } = await sharp(bytes).metadata();
    for (const chunkBytes of [1, 2, 3, 7, 1000, bytes.length]) {
      const found = { hasAlpha: false, ...structureOf(bytes, chunkBytes) };
      assert.deepEqual(found, { format, size: autoOrient, isColour: channels >= 3, hasAlpha, isWhole: true });
    }
  }
});

test("a file that is cut anywhere is not whole, even after a whole thumbnail", () => {
  for (const bytes of FILES.slice(0, 7)) {
    for (let length = 0; length < bytes.length; length++)
      assert.equal(structureOf(bytes.subarray(0, length)).isWhole, false);
  }
});

test("a palette of greys is grey, and a file of endless tiny parts is damaged", async () => {
  const grey = await sharp(await image().toColourspace("b-w").png().toBuffer())
    .png({ palette: true })
    .toBuffer();
  assert.deepEqual([grey.includes("PLTE"), structureOf(grey).isColour], [true, false]);
  const endless = Buffer.concat([
    plain.subarray(0, 2),
    Buffer.alloc(400_000, Buffer.from([0xff, 0xfe, 0, 2])),
    plain.subarray(2),
  ]);
  assert.match(structureOf(endless).flaw, /damaged JPEG/);
});

const camera = { resolution_width: 48, resolution_height: 32 };
function brokenRules(env, files, isFinal = true) {
  const rules = readSettings({}, { FIELDCAST_PHOTO_MIN_SIZE: "48x32", ...env }).areas.get(area).batch;
  const uploaded = files.map(([name, bytes]) => ({ name, sizeBytes: bytes.length, ...structureOf(bytes) }));
  const metadata = { startSequence: 1, endSequence: files.length, isFinal };
  return validateBatch({ files: uploaded, metadata }, rules, { nextExpected: 1, camera }).errors.map(
    ({ rule }) => rule,
  );
}

test("damaged bytes never make the checks throw, and what passes has a size", () => {
  const damage = fc.array(fc.tuple(fc.nat(400), fc.constantFrom(0, 1, 0x7f, 0xc0, 0xd9, 0xda, 0xe1, 0xff)), {
    maxLength: 12,
  });
  const property = fc.property(fc.constantFrom(...FILES), damage, (original, changes) => {
    const bytes = Buffer.from(original);
    for (const [at, value] of changes) bytes[at] = value;
    assert.deepEqual(structureOf(bytes, 5), structureOf(bytes));
    if (brokenRules({}, [["AD000001.jpg", bytes]]).length === 0) assert.ok(structureOf(bytes).size.height > 0);
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

test("each rule follows its setting", () => {
  const named = (bytes, name = "AD000001.jpg") => [[name, bytes]];
  const two = [...named(plain), ...named(plain, "AD000002.jpg")];
  for (const [setting, value, files, before, after, isFinal] of [
    ["BATCH_MIN_PHOTOS", "2", two, ["min_photos"], [], false],
    ["BATCH_MAX_PHOTOS", "1", two, [], ["max_photos"]],
    ["BATCH_MAX_BYTES", "1024", two, [], ["max_batch_bytes"]],
    ["PHOTO_CHECK_NAMES", "False", named(plain, "DJI_0042.JPG"), ["name"], []],
    ["PHOTO_NAME_PREFIX", "IMG_", named(plain, "img_000001.jpg"), ["name"], []],
    ["PHOTO_NAME_DIGITS", "2", named(plain, "AD01.jpg"), ["name"], []],
    ["PHOTO_FORMATS", "PNG", named(plain), [], ["name", "format"]],
    ["PHOTO_MIN_SIZE", "33x48", named(plain), [], ["min_size"]],
    ["PHOTO_MAX_BYTES", String(FILES[0].length), named(FILES[0]), [], ["max_photo_bytes"]],
    ["PHOTO_NEEDS_COLOUR", "false", named(FILES[2]), ["colour"], []],
    ["PHOTO_NEEDS_WHOLE", "false", named(plain.subarray(0, -9)), ["whole"], []],
  ]) {
    const broken = [{}, { [`FIELDCAST_${setting}`]: value }].map((env) => brokenRules(env, files, isFinal));
    assert.deepEqual(broken, [before, after], setting);
  }
  assert.deepEqual(brokenRules({ FIELDCAST_PHOTO_MIN_SIZE: "8x8", FIELDCAST_PHOTO_MAX_SIZE: "47x47" }, named(plain)), [
    "max_size",
  ]);
  assert.throws(() => readSettings({}, { FIELDCAST_PHOTO_MAX_SIZE: "100x100" }), /MIN_SIZE must fit inside/);
});

test.run();

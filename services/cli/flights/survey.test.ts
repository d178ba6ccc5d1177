import * as assert from "node:assert/strict";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import geodesic from "geographiclib-geodesic";
import sharp from "sharp";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { scaleOf } from "../../client/flights/batch-rules.js";
import { readPhotoFolder } from "../../client/flights/photo-folder.js";
import { generateFlight } from "../../flights/placing/generated-flight.js";
import { parseFix } from "./help.js";
import { setupOf } from "./setup.js";

const test = tests();
const flight = generateFlight({ photos: 12 });
const tiles = temporaryFolder();
await flight.writeTiles(tiles);
const LIMITS = {
  FIELDCAST_BATCH_MIN_PHOTOS: "2",
  FIELDCAST_BATCH_MAX_PHOTOS: "2",
  FIELDCAST_PHOTO_MAX_SIZE: "1000x700",
};
const server = serverFor(test, { env: { FIELDCAST_TILE_URL: `${pathToFileURL(tiles)}/{z}/{x}/{y}.jpg`, ...LIMITS } });
const { start, camera, altitudeMeters } = flight.setup;

const inParts = (degrees) => `${Math.floor(degrees)}/1 ${Math.round((degrees % 1) * 600_000)}/10000 0/1`;
const metersBetween = (a, b) => geodesic.Geodesic.WGS84.Inverse(a.lat, a.lon, b.lat, b.lon).s12;

/** As a drone's camera tags a photo. Every GPS tag but the first is 5 km off. */
function tagged(image, frameId) {
  const GPS = {
    GPSLatitudeRef: "N",
    GPSLatitude: inParts(start.lat + (frameId > 1 ? 0.045 : 0)),
    GPSLongitudeRef: "E",
    GPSLongitude: inParts(start.lon),
  };
  const IFD2 = {
    DateTimeOriginal: `2026:03:02 09:00:${10 + frameId}`,
    FocalLength: "45/10",
    FocalLengthIn35mmFilm: "24",
  };
  const xmp = `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description xmlns:drone-dji="http://www.dji.com/drone-dji/1.0/" drone-dji:RelativeAltitude="+${altitudeMeters}.00"/></rdf:RDF></x:xmpmeta>`;
  return image.withExif({ IFD2, IFD3: GPS }).withXmp(xmp).jpeg({ quality: 90 }).toBuffer();
}

async function plainFolder(count) {
  const folder = temporaryFolder();
  for (let frameId = 1; frameId <= count; frameId++)
    writeFileSync(join(folder, `img${frameId}.jpg`), await flight.photo(frameId));
  writeFileSync(join(folder, "camera.json"), `\ufeff${JSON.stringify({ camera_params: camera })}`, "utf16le");
  return { folder, flags: ["--altitude", `${altitudeMeters}`, "--camera", join(folder, "camera.json")] };
}

test("a card is taken as it is: side files, a counter that wraps, and photos that are large, grey, cut short or broken", async () => {
  const card = temporaryFolder();
  const media = join(card, "DCIM", "100MEDIA");
  mkdirSync(media, { recursive: true });
  const nameOf = (frameId) => `DJI_${String((9995 + frameId) % 10_000).padStart(4, "0")}.JPG`;
  for (const { frameId } of flight.truth) {
    const image = sharp(await flight.photo(frameId));
    const bytes = await tagged(
      frameId === 3 ? image.resize(2000) : frameId === 5 ? image.toColourspace("b-w") : image,
      frameId,
    );
    writeFileSync(join(media, nameOf(frameId)), frameId === 8 ? bytes.subarray(0, -2000) : bytes);
  }
  for (const name of ["DJI_0001.DNG", "DJI_0001.SRT", "._DJI_0001.JPG", "DJI_0100.JPG"])
    writeFileSync(join(media, name), "no photo");
  await sharp(await flight.photo(1))
    .resize(160)
    .toFile(join(media, "thumb.jpg"));

  const out = join(card, "out.geojson");
  const { status, stdout, stderr } = await server.cli("survey", card, "--out", out, "--on-lost", "continue");
  assert.deepEqual([status, stdout], [0, `Placed 12 of 12 photos, and wrote ${out}.\n`], stderr);
  for (const words of [
    /DJI_0100.JPG is left out/,
    /thumb.jpg is left out: it is 160×120/,
    /DJI_0003.JPG is damaged/,
    /altitude is taken as 100 m/,
    /GPS tag disagrees with the matches, and was overruled: DCIM.100MEDIA.DJI_9997.JPG, .* and 6 more/,
  ])
    assert.match(stderr, words);
  const points = JSON.parse(readFileSync(out, "utf8")).features.filter(({ geometry }) => geometry?.type === "Point");
  assert.equal(points.length, 12);
  for (const [index, { properties, geometry }] of points.entries()) {
    assert.ok(Object.values(properties).includes(`DCIM/100MEDIA/${nameOf(index + 1)}`), JSON.stringify(properties));
    assert.ok(
      metersBetween({ lon: geometry.coordinates[0], lat: geometry.coordinates[1] }, flight.truth[index].gps) < 15,
    );
  }
});

test("a run that is killed goes on with the same flight, and sends no photo twice", async () => {
  const { folder, flags } = await plainFolder(8);
  const args = [
    "survey",
    folder,
    "--json",
    "--start",
    `${start.lat}, ${start.lon}`,
    ...flags,
    "--out",
    join(folder, "out.CSV"),
  ];
  const first = server.spawn(args);
  first.child.stderr.on("data", (text) => text.includes("Uploaded") && first.child.kill("SIGKILL"));
  await first.finished;
  const { stdout, stderr } = await server.cli(...args);
  const { flight_id, frames_total, frames_placed } = JSON.parse(stdout);
  assert.match(stderr, new RegExp(`Flight ${flight_id} already has [2468] of its 8 photos`));
  assert.deepEqual(
    [frames_total, frames_placed, readFileSync(join(folder, "out.CSV"), "utf8").match(/img\d/g)],
    [8, 8, [1, 2, 3, 4, 5, 6, 7, 8].map((n) => `img${n}`)],
  );
});

test("a lost flight says how to help it, gives up after a while and stays open, and one that places nothing exits 1", async () => {
  const { folder, flags } = await plainFolder(11);
  const args = ["survey", folder, "--start", "-40,-130", ...flags, "--out", join(folder, "out.csv")];
  const unhelped = await server.cli(...args, "--wait-for-help", "0.1s");
  assert.equal(unhelped.status, 1);
  assert.match(
    unhelped.stderr,
    /Unplaced because there is no map.*\nThe flight is lost, and no help came. 10 photos in a row.*It stays open/,
  );
  assert.equal(readFileSync(join(folder, "out.csv"), "utf8").match(/no_map/g).length, 10);
  const { output, finished } = server.spawn(args);
  const [, path] = await until("it asks", () => /(\/flights\/\S+\/skip) -X POST/.exec(output.stderr), 90_000);
  await server.post(path);
  assert.deepEqual([(await finished).status, /Nothing could be placed/.test(output.stderr)], [1, true]);
});

test("a typed pixel is one of the user's own file, also if a smaller copy was sent", () => {
  const scale = scaleOf({ width: 6000, height: 8000 }, { max_size: { width: 6000, height: 3000 } });
  assert.deepEqual(parseFix("3000, 4000 46.5,8.2", 7, scale).uav_pixel, [1500, 2000]);
});

test("other TIFF photos of the same names and sizes are another flight", async () => {
  const [{ folder, flags }, ids] = [await plainFolder(0), []];
  const args = [...flags, "--json", "--start", "-40,-130", "--out", join(folder, "out.csv")];
  for (const frameId of [1, 2]) {
    await sharp(await flight.photo(frameId))
      .tiff({ compression: "none" })
      .toFile(join(folder, "a.tif"));
    ids.push(JSON.parse((await server.cli("survey", folder, ...args)).stdout).flight_id);
  }
  assert.notEqual(ids[0], ids[1]);
});

test("a flight that fails ends the command", async () => {
  const { folder, flags } = await plainFolder(1);
  const broken = join(folder, "broken.cjs");
  writeFileSync(broken, 'if (process.argv[1].endsWith("placing/child.js")) process.exit(1);');
  server.options.env.NODE_OPTIONS = `--require "${broken}"`;
  await server.restart();
  const { status, stderr } = await server.cli(
    "survey",
    folder,
    ...flags,
    "--start",
    "1,1",
    "--out",
    join(folder, "out.csv"),
  );
  assert.deepEqual([status, /The flight failed: .*failed 5 times/.test(stderr)], [1, true], stderr);
});

test("a stray image above a card's photos does not hide them in silence", async () => {
  const [{ folder }, warnings] = [await plainFolder(1), []];
  renameSync((await plainFolder(2)).folder, join(folder, "DCIM"));
  assert.equal((await readPhotoFolder(folder, (text) => warnings.push(text))).length, 1);
  assert.match(warnings.join(), /^The 2 photos further down are left out.*DCIM\.$/);
});

test("what is missing or wrong is said before any work", async () => {
  const { folder, flags } = await plainFolder(1);
  const before = await server.all("/flights");
  for (const [args, status, message] of [
    [[folder], 2, /Give --start LAT,LON, --altitude METRES .*, --camera FILE/],
    [[folder, ...flags, "--start", "91,0"], 2, /--start must be a latitude/],
    [[folder, "--wait-for-help", "soon"], 2, /--wait-for-help must be minutes/],
    [[folder, "--model", join(folder, "camera.json"), "--report", folder], 1, /cannot be loaded/],
    [[folder, "--out", "out.shp"], 2, /--out must end in/],
    [[folder, "--out", join(folder, "none", "out.csv")], 2, /cannot be written/],
    [[temporaryFolder()], 1, /There is no JPEG, PNG or TIFF photo/],
    [[join(folder, "none")], 1, /does not exist/],
  ]) {
    const answer = await server.cli("survey", ...args);
    assert.match(answer.stderr, message);
    assert.equal(answer.status, status);
  }
  assert.deepEqual(await server.all("/flights"), before);
});

test("a sensor's size comes from the focal plane's density where there is no 35 mm equivalent", async () => {
  const folder = temporaryFolder();
  const IFD2 = { FocalLength: "43/10", FocalPlaneXResolution: "640000/244", FocalPlaneResolutionUnit: "2" };
  await sharp(await flight.photo(1))
    .withExif({ IFD2 })
    .toFile(join(folder, "a.jpg"));
  const { camera_params } = setupOf(
    await readPhotoFolder(folder, assert.fail),
    { start: "1,1", altitude: "1" },
    () => {},
  );
  assert.deepEqual(
    [camera_params.focal_length, camera_params.sensor_width.toFixed(2), camera_params.sensor_height.toFixed(2)],
    [4.3, "6.20", "4.65"],
  );
});

test.run();

import * as assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeArrayBuffer } from "geotiff";
import sharp from "sharp";
import { distance, planeAround } from "#domain/flights/plane.js";
import { gridPlaceOf } from "#domain/maps/mercator.js";
import { consoleTests, MARKUP } from "#harness/console.js";
import { createFlight, photosOf } from "#harness/flights.js";
import { serverFor } from "#harness/server.js";
import { withGpsTag } from "#harness/tagged-photos.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { generatedModel } from "../../demo/generated-model.js";
import { generateFlight } from "../../flights/placing/generated-flight.js";

const test = tests();
const model = join(temporaryFolder(), "markers.onnx");
writeFileSync(model, generatedModel());
const env = { FIELDCAST_FLIGHT_LOST_AFTER: "1", FIELDCAST_BATCH_MIN_PHOTOS: "1", FIELDCAST_MODEL: model };
const server = serverFor(test, { env });
const inBrowser = consoleTests(test, server);

const generated = generateFlight({ photos: 3 });
const { setup, size, truth } = generated;
const metersBetween = (a, b) => distance(planeAround(a).at(b), [0, 0]);
const file = (name, buffer) => ({ name, buffer, mimeType: "image/jpeg" });
let photos = [];

test.before(async () => {
  photos = await photosOf(generated);
  const tiles = [];
  for (const address of generated.tiles())
    tiles.push({ ...address, image: (await generated.tile(address)).toString("base64") });
  await server.post("/api/satellite/tiles/import", { name: MARKUP, tiles });
});

/** How many pixels of the pane's canvases of this kind are drawn on, or have this colour. */
function painted(pane, selector, colour) {
  return pane.locator(selector).evaluateAll(
    (canvases, wanted) =>
      canvases
        .filter(({ width }) => width)
        .reduce((sum, canvas) => {
          const pixels = new Uint32Array(
            canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer,
          );
          return sum + pixels.filter((pixel) => (wanted ? pixel === wanted : pixel)).length;
        }, 0),
    colour,
  );
}

/** Runs in the page. It is a photo's dot. */
function topOfTrack(canvas) {
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const index = new Uint32Array(data.buffer).indexOf(0xffffd05c);
  return { x: index % width, y: Math.floor(index / width) };
}

/** Its start is so far off that its first photo cannot be found. */
async function lostFlight(name, count, final) {
  const flight = await createFlight(
    server,
    { ...setup, start: { ...setup.start, lon: setup.start.lon - 0.012 } },
    { name },
  );
  await flight.upload(photos.slice(0, count), 1, { final });
  await flight.reaches("blocked");
  return flight;
}

inBrowser(
  "a flight is created, takes a camera's photos, shows them as they are placed, and is exported",
  async (tab) => {
    await tab.open(["flights"], { key: await server.makeKey("operator") });
    await tab.button("New flight").click();
    const { start, altitudeMeters, camera } = setup;
    const numbers = [91, start.lon, altitudeMeters, ...Object.values(camera)];
    for (const [index, input] of (await tab.page.getByRole("spinbutton").all()).entries())
      await input.fill(String(numbers[index]));
    await tab.answer({ Name: MARKUP });
    await tab.sees(tab.page.getByRole("alert"), "start_gps.lat must be at most 85");
    await tab.answer({ "Start latitude": String(start.lat) });
    await tab.sees(tab.main, `Flights ${MARKUP} Ready`);
    const [map, path] = [tab.panel("Map"), `/flights/${(await server.all("/flights"))[0].flight_id}`];
    await tab.sees(map, `Imagery: ${MARKUP}`);

    const chooser = tab.page.getByLabel("Drop photos here");
    await chooser.setInputFiles([file("DJI_1.JPG", await sharp(photos[0]).resize(320).toBuffer())]);
    await tab.button("Upload").click();
    await tab.sees(tab.page.getByRole("alert"), /DJI_1.JPG is 320×240/);
    await tab.button("Choose others").click();
    const marker = { input: { create: { width: 40, height: 40, channels: 3, background: "#e61919" } } };
    const marked = await sharp(photos[0]).composite([marker]).toBuffer();
    // Bytes after a JPEG's end are legal, and make this one larger than the server takes.
    const heavy = Buffer.concat([photos[2], Buffer.alloc(10 * 2 ** 20)]);
    const folder = temporaryFolder();
    const files = { "DJI_10.JPG": heavy, "DJI_9.JPG": photos[1], "DJI_8.JPG": marked, "DJI_8.SRT": "side file" };
    for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes);
    await chooser.setInputFiles(Object.keys(files).map((name) => join(folder, name)));
    await tab.sees(tab.panel("Upload"), "3 photos in the order in which they were taken, from DJI_8.JPG to DJI_10.JPG");
    await tab.button("Upload").click();
    await tab.sees(tab.main, /Completed.*Placed 3 .*1 DJI_8.JPG ± .*2 DJI_9.JPG ± .*3 DJI_10.JPG ± /);
    await until(
      "the track is drawn over imagery",
      async () =>
        (await painted(map, ".pane > canvas", 0xffffd05c)) > 50 && (await painted(map, ".leaflet-tile")) > 100_000,
    );

    const { name, contents } = await tab.saved("Export CSV");
    assert.match(name, /script.*\.csv$/);
    assert.match(contents, /DJI_8.JPG.*DJI_9.JPG.*DJI_10.JPG/s);
    assert.equal(JSON.parse((await tab.saved("Export GeoJSON")).contents).type, "FeatureCollection");
    assert.match((await tab.saved("Export KML")).contents, /<kml/);
    assert.equal((await tab.saved("Export geo.txt")).name, "geo.txt");
    const withFootprints = await painted(map, ".pane > canvas");
    await tab.field("Footprints").uncheck();
    await until("the footprints are gone", async () => (await painted(map, ".pane > canvas")) < withFootprints / 2);
    await map.getByRole("application").click({ position: await map.locator(".pane > canvas").evaluate(topOfTrack) });
    await tab.link("Close the photo").click();
    await tab.link("DJI_9.JPG").click();
    await tab.sees(tab.panel("Photo 2"), new RegExp(`Camera at ${truth[1].gps.lat.toFixed(6).slice(0, 6)}`));
    await until("the photo shows", () => tab.page.getByAltText("DJI_9.JPG").evaluate((image) => image.naturalWidth));

    await tab.button("Objects 0").click();
    await tab.confirm("Detect objects", "Search the placed photos?", { "Tile side (m)": "500" });
    assert.equal((await server.get(`${path}/detect`)).config.tileMeters, 500);
    await tab.link("red marker").first().click();
    await tab.panel("Photo 1").waitFor();
    await until("the object is drawn", () => painted(map, ".pane > canvas", 0xffc76eff));
    assert.match((await tab.saved("Export the objects")).contents, /FeatureCollection.*red marker/);

    await tab.sees(tab.main, "Detect objects");
    const found = await tab.page.getByRole("button", { name: /^Reject object/ }).count();
    await tab.button("Reject object 1").click();
    await tab.sees(tab.main, new RegExp(`Objects ${found - 1} .*Rejected`));
    await tab.button("Add an object").click();
    await tab.field("What it is").fill("deer");
    await tab.button("Choose its place").click();
    await tab.sees(tab.main, "Click on the map where the deer is.");
    await map.getByRole("application").click();
    await tab.sees(tab.main, new RegExp(`Objects ${found} .*deer 1.*Added`));
    await until("the mosaic is drawn", async () => (await painted(map, ".mosaic .leaflet-tile")) > 50_000);
    await tab.sees(map, "assumes flat ground, and is no orthophoto");
    await tab.field("Mosaic").uncheck();
    await until("the mosaic is gone", async () => (await painted(map, ".mosaic .leaflet-tile")) === 0);
    await tab.checkAccessibility();

    const meant = planeAround(truth[1].centerGps).pointAt([0, 12]);
    await tab.go(path.split("/").slice(1), "photo=2&show=objects");
    await tab.link("Move it").click();
    await tab.field("Pixel (x, y)").fill("320, 240");
    await tab.field("Latitude, longitude").fill(`${meant.lat} ${meant.lon}`);
    await tab.checkAccessibility();
    await tab.page.keyboard.press("Enter");
    await tab.sees(tab.main, /Completed.*Rests on a person's fix/);
    assert.ok(metersBetween((await server.all(`${path}/frames`))[1].center_gps, meant) < 1);

    // A search that a client has begun stays open until it is stopped.
    await server.post(`${path}/findings`, {});
    await tab.confirm("Stop", "cannot go on from here");
    await tab.sees(tab.main, /Objects \d+ so far.*The search was stopped at 0%/);
    await tab.button("Detect objects").click();
    await tab.sees(tab.page.getByRole("dialog"), /takes the place of the \d+ objects? here/);
  },
);

inBrowser("a lost photo is fixed by a click in it and a click on the map", async (tab) => {
  const flight = await lostFlight("Lost", 2, true);
  await tab.open([], { key: await server.makeKey("operator") });
  await tab.sees(tab.panel("Needs a person"), "Lost The flight is lost at photo 1.");
  await tab.link("Lost").click();
  await tab.link("Fix photo 1").click();
  await tab.field("Latitude, longitude").waitFor();
  const [photo, map] = ["Photo", "Map"].map((name) => tab.page.getByRole("application", { name }));
  await until("the imagery is in sight", () => painted(map, ".leaflet-tile"));
  await tab.button("Send the fix").click();
  await tab.sees(tab.page.getByRole("alert"), "Mark the spot in the photo first.");

  // Where a person would see the landmark: found from where the photo and a tile that the page asked for are shown.
  const landmark = [160, 360];
  const shown = await photo.locator("img").boundingBox();
  await tab.page.mouse.click(
    shown.x + (shown.width * landmark[0]) / size.width,
    shown.y + (shown.height * landmark[1]) / size.height,
  );
  const corners = generated.tiles().map(({ x, y }) => [x, y]);
  const [left, top] = [0, 1].map((axis) => Math.min(...corners.map((corner) => corner[axis])));
  const right = Math.max(...corners.map(([x]) => x)) + 1;
  const imagery = await until("all of the imagery is drawn", () => map.evaluate(extentOfImagery));
  const { x, y } = gridPlaceOf(generated.groundAt(1, landmark), generated.tiles()[0].z);
  const scale = (imagery.right - imagery.left) / (right - left);
  await tab.page.mouse.click(imagery.left + (x - left) * scale, imagery.top + (y - top) * scale);
  await tab.page.keyboard.press("Enter");

  await tab.sees(tab.main, /Completed.*Placed 2 Unplaced 0/);
  const [fix] = await server.all(`/events?stream=flight/${flight.id}&type=FixGiven`);
  assert.ok(distance(fix.data.pixel, landmark) < 3, `${fix.data.pixel}`);
  assert.ok(metersBetween(fix.data.gps, generated.groundAt(1, landmark)) < 10);
  for (const { gps, frame_id } of await server.all(`${flight.path}/frames`))
    assert.ok(metersBetween(gps, truth[frame_id - 1].gps) < 10);
});

/** Runs in the page. Undefined until every tile has loaded. */
function extentOfImagery(map) {
  if (map.querySelector(".leaflet-tile:not(.leaflet-tile-loaded)")) return undefined;
  const extent = { left: Infinity, right: -Infinity, top: Infinity };
  for (const tile of map.querySelectorAll(".leaflet-tile")) {
    const box = tile.getBoundingClientRect();
    new Uint32Array(tile.getContext("2d").getImageData(0, 0, 256, 256).data.buffer).forEach((pixel, index) => {
      if (!pixel) return;
      const [x, y] = [box.left + ((index % 256) * box.width) / 256, box.top + ((index >> 8) * box.height) / 256];
      Object.assign(extent, {
        left: Math.min(extent.left, x),
        right: Math.max(extent.right, x + box.width / 256),
        top: Math.min(extent.top, y),
      });
    });
  }
  return Number.isFinite(extent.left) ? extent : undefined;
}

inBrowser(
  "a blocked flight can be skipped and completed, and its photo fixed later by the keyboard alone",
  async (tab) => {
    const flight = await lostFlight("Skipped", 1, false);
    await tab.open(["flights", flight.id]);
    await tab.enter(tab.button("Skip"));
    await tab.enter(tab.button("No more photos"));
    await tab.answer();
    await tab.sees(tab.main, /Nothing placed.*Unplaced 1/);
    await tab.enter(tab.link("AD000001.jpg"));
    // A map that goes just after a resize must leave no timer behind.
    await tab.page.setViewportSize({ width: 1300, height: 800 });
    await tab.enter(tab.link("Give a fix"), "Shift+Tab");
    const [photo, map] = ["Photo", "Map"].map((name) => tab.page.getByRole("application", { name }));
    const typedIn = (label) => tab.field(label).inputValue();
    const markedBy = async (pane, label) => {
      await pane.press("Enter");
      return (await typedIn(label)).split(",").map(Number);
    };
    // The page before has a map of the same name, which would take the key.
    await tab.field("Latitude, longitude").waitFor();
    // The map moves by itself once, when it learns where the imagery is.
    await until("the imagery is in sight", () => painted(map, ".leaflet-tile"));
    const [, lon] = await markedBy(map, "Latitude, longitude");
    assert.ok(Number.isFinite(lon), "Enter marks the centre of the map");
    await map.press("ArrowLeft");
    await until("the map has moved west", async () => (await markedBy(map, "Latitude, longitude"))[1] < lon);
    assert.ok(distance(await markedBy(photo, "Pixel (x, y)"), [320, 240]) < 2);
    await photo.press("ArrowDown");
    await until("the photo has moved", async () => (await markedBy(photo, "Pixel (x, y)"))[1] > 255);

    const ground = generated.groundAt(1, await markedBy(photo, "Pixel (x, y)"));
    for (const [typed, answer] of [
      ["40 S, 130 W", "Give the place as two numbers"],
      [`${-ground.lat} ${ground.lon}`, "km from the best guess"],
    ]) {
      await tab.field("Latitude, longitude").fill(typed);
      await tab.page.keyboard.press("Enter");
      await tab.sees(tab.page.getByRole("alert"), answer);
    }
    await tab.field("Latitude, longitude").fill(`${ground.lat} ${ground.lon}`);
    await tab.page.keyboard.press("Enter");
    await tab.sees(tab.main, /Placed 1 Unplaced 0/);
    await tab.link("Move it").click();
    await tab.field("Pixel (x, y)").fill("320, 240");
    await tab.field("Latitude, longitude").fill(`${ground.lat} ${ground.lon}`);
    await tab.page.keyboard.press("Enter");
    const fixes = () => server.all(`/events?stream=flight/${flight.id}&type=FixGiven`);
    await until("a second fix is taken", async () => (await fixes()).length === 2);
    await tab.link("Move it").waitFor();
    await tab.link("Flights").first().click();
    await tab.sees(tab.main, /Skipped \w+ 1 of 1.*Lost Completed 2 of 2/);
  },
);

inBrowser("a folder becomes a flight, which takes no photo twice, and is renamed and deleted", async (tab) => {
  const place = { lat: -33.5, lon: 151 };
  const folder = join(temporaryFolder(), "North field");
  mkdirSync(join(folder, "DCIM"), { recursive: true });
  for (const [name, index] of Object.entries({ "A.JPG": 0, "A copy.JPG": 0, "B.JPG": 1 }))
    writeFileSync(
      join(folder, "DCIM", name),
      await withGpsTag(photos[index], { ...place, lat: place.lat + index / 4000 }),
    );
  await tab.open(["flights"], { key: await server.makeKey("operator") });
  await tab.page.getByLabel("Drop a folder of photos").setInputFiles(folder);
  await tab.sees(tab.page.getByRole("dialog"), /3 photos, 3 with a GPS tag.*What the photos say Use the/);
  await tab.answer();
  await tab.sees(tab.page.locator("body"), "Uploaded 2 photos, and left out 1 repeat.");
  const { flight_id, name, start_gps, camera_params, frames_total } = (await server.all("/flights")).at(-1);
  assert.deepEqual([name, start_gps, camera_params.resolution_width, frames_total], ["North field", place, 640, 2]);

  await tab.confirm("Rename", "Rename this flight", { Name: "South field" });
  assert.equal((await server.get(`/flights/${flight_id}`)).name, "South field");
  await tab.sees(tab.main, /South field (Completed|Partly placed|Nothing placed)/);
  await tab.confirm("Delete", /Delete South field\? Its 2 photos/);
  assert.equal((await server.ask("GET", `/flights/${flight_id}`)).status, 404);

  const open = await lostFlight("Open", 1, false);
  await tab.go(["flights", open.id]);
  await tab.page.getByLabel("Drop photos here").setInputFiles([file("again.jpg", photos[0])]);
  await tab.button("Upload").click();
  await tab.sees(tab.page.getByRole("alert"), "The flight has these photos already");
  assert.equal((await open.status()).frames_total, 1);
});

inBrowser("an orthophoto is imported, ends the notice that there is no map, and is removed", async (tab) => {
  const start = { lat: 10, lon: 20 };
  const flight = await createFlight(server, { ...setup, start }, { name: "Unmapped" });
  const tiff = writeArrayBuffer(new Uint8Array(200 * 200 * 3).fill(90), {
    ...{ width: 200, height: 200, BitsPerSample: [8, 8, 8], SamplesPerPixel: 3, PhotometricInterpretation: 2 },
    ...{ GTModelTypeGeoKey: 2, GeographicTypeGeoKey: 4326 },
    ...{ ModelPixelScale: [4e-6, 4e-6, 0], ModelTiepoint: [0, 0, 0, start.lon, start.lat, 0] },
  });
  await tab.open(["flights", flight.id], { key: await server.makeKey("operator") });
  await tab.link("Import an orthophoto first").click();
  const chooser = tab.page.getByLabel("Drop a GeoTIFF");
  await chooser.setInputFiles(file("notes.tif", Buffer.from("No map")));
  await tab.sees(
    tab.panel("Uploads"),
    "notes.tif Failed notes.tif is not a tile folder, an MBTiles file or a GeoTIFF.",
  );
  await chooser.setInputFiles(file("site.tif", Buffer.from(tiff)));
  await tab.sees(tab.panel("Uploads"), /site.tif Completed Imported \d+ tiles/);
  const [job] = await server.all("/api/satellite/imports/jobs");
  const imports = async () =>
    (await server.get("/api/satellite/imports")).items.map(({ name, tiles }) => [name, tiles]);
  assert.deepEqual([(await imports())[1], job.done], [["site.tif", job.imported], job.total]);
  const sha256 = createHash("sha256").update(Buffer.from(tiff)).digest("hex");
  const blobs = () => readdirSync(join(server.dataDir, "blobs"), { recursive: true });
  await until("the upload is deleted", () => !blobs().some((path) => path.includes(sha256.slice(8))));
  await tab.checkAccessibility();

  await tab.go(["flights", flight.id]);
  await tab.sees(tab.panel("Map"), "Imagery: site.tif");
  assert.doesNotMatch(await tab.main.innerText(), /no map/);
  await tab.link("Maps").click();
  await tab.confirm("Remove site.tif", "go for good");
  assert.equal((await imports()).length, 1);
});

test.run();

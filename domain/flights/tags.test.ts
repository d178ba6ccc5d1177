import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { cameraOf } from "./cameras.js";
import { gpsTagOf } from "./tags.js";

const test = tests();
const PLACE = { GPSLatitude: [33, 30, 0], GPSLatitudeRef: "S", GPSLongitude: [70, 15, 0], GPSLongitudeRef: "w" };

test("a tag is a whole position, and has a heading only if the camera looked down", () => {
  assert.deepEqual(gpsTagOf(PLACE), { lat: -33.5, lon: -70.25 });
  assert.equal(gpsTagOf({ ...PLACE, GimbalYawDegree: -90, GimbalPitchDegree: "-89.9" }).heading, 270);
  assert.equal(gpsTagOf({ ...PLACE, GimbalYawDegree: -90, GimbalPitchDegree: -45 }).heading, undefined);
  for (const flaw of [
    { GPSLatitudeRef: undefined },
    { GPSLongitudeRef: "" },
    { GPSLatitude: undefined },
    { GPSLatitude: [Number.NaN, 0, 0] },
    { GPSLatitude: [91] },
    { GPSLatitude: [0, 0, 0], GPSLongitude: [0, 0, 0] },
    { GPSStatus: "V" },
  ])
    assert.equal(gpsTagOf({ ...PLACE, ...flaw }), undefined, JSON.stringify(flaw));
});

test("a sensor's size allows for a 16:9 crop, a digital zoom and a known model", () => {
  const sensorOf = (tags, width, height) => {
    const { sensor_width, sensor_height } = cameraOf(
      { FocalLength: 4.49, FocalLengthIn35mmFormat: 24, ...tags },
      { width, height },
    );
    return `${sensor_width.toFixed(2)}×${sensor_height.toFixed(2)}`;
  };
  assert.equal(sensorOf({}, 3000, 4000), "6.48×4.86");
  assert.equal(sensorOf({}, 4000, 2250), "6.48×3.64");
  assert.equal(sensorOf({ Model: "FC7303" }, 4000, 2250), "6.17×3.47");
  assert.equal(sensorOf({ DigitalZoomRatio: 2 }, 4000, 3000), "3.24×2.43");
  assert.equal(sensorOf({ DigitalZoomRatio: 0 }, 4000, 3000), "6.48×4.86");
  assert.equal(sensorOf({ DigitalZoomRatio: 2, Make: "Apple" }, 4000, 3000), "6.48×4.86");
});

test.run();

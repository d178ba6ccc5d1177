import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { overlapOf, suppress } from "./boxes.js";
import { allClassesOf, catalogueOf } from "./classes.js";
import { DEFAULT_CONFIG, metersPerPixel } from "./config.js";
import { detectionsOf, MAX_DETECTIONS, sizeFilter } from "./detections.js";
import { isWorthReporting } from "./reporting.js";

const test = tests();
const box = (left, top, width, height, score = 0.5, classNum = 0) => ({
  ...{ left, top, right: left + width, bottom: top + height },
  ...{ score, classNum },
});
const CLASSES = [
  { id: 0, name: "deer", maxSizeM: 2.5 },
  { id: 1, name: "hedge" },
];
const plain = catalogueOf(CLASSES, false);
const withForms = catalogueOf(CLASSES, true);
/** 1 cm a pixel in an image that is 4,000 wide. */
const CAMERA = { ...DEFAULT_CONFIG, altitude: 40, focalLength: 6, sensorWidth: 6 };
const IMAGE = { width: 4000, height: 3000 };
const plausible = (boxes, ...rules) => boxes.filter(sizeFilter(...rules));

test("a pixel covers sensor width × altitude ÷ (focal length × image width)", () => {
  const phantom = { ...DEFAULT_CONFIG, altitude: 100, focalLength: 8.8, sensorWidth: 13.2 };
  assert.equal(metersPerPixel(phantom, 5472).toFixed(5), "0.02741");
  assert.equal(metersPerPixel(CAMERA, IMAGE.width), 0.01);
  assert.equal(metersPerPixel({ ...CAMERA, altitude: undefined }, IMAGE.width), undefined);
});

test("a box is dropped if its longer side is more than its class can be", () => {
  const [fits, wide, high, hedge] = [
    box(0, 0, 250, 250),
    box(0, 0, 251, 10),
    box(0, 0, 10, 251),
    box(0, 0, 999, 9, 1, 1),
  ];
  assert.deepEqual(plausible([fits, wide, high, hedge], IMAGE, CAMERA, plain), [fits, hedge]);
  assert.deepEqual(plausible([wide], IMAGE, DEFAULT_CONFIG, plain), [wide], "without a ground size, all stay");
  assert.deepEqual(plausible([{ ...wide, classNum: 20 }], IMAGE, CAMERA, withForms), [], "a form has its class's size");
});

test("a box inside a better one is the same object against the smaller box, and another by IoU", () => {
  const [large, inside, other] = [box(0, 0, 100, 100, 0.9), box(10, 10, 20, 20, 0.8), box(10, 10, 20, 20, 0.7, 1)];
  assert.deepEqual([overlapOf(large, inside, "smaller"), overlapOf(large, inside, "iou")], [1, 0.04]);
  const kept = (overlapMeasure) => suppress([other, inside, large], { ...DEFAULT_CONFIG, ...plain, overlapMeasure }, 9);
  assert.deepEqual(kept("smaller"), [large, other]);
  assert.deepEqual(kept("iou"), [large, inside, other]);
});

test("with forms, ids +20 and +40 are a class in winter and at night, and one object has only one of them", () => {
  assert.deepEqual(
    allClassesOf(CLASSES, true).map(({ id, name }) => `${id} ${name}`),
    ["0 deer", "1 hedge", "20 deer (winter)", "21 hedge (winter)", "40 deer (night)", "41 hedge (night)"],
  );
  assert.deepEqual([plain.classOf(20).name, withForms.classOf(60).name], ["class 20", "class 60"]);
  const both = [box(0, 0, 9, 9, 0.9, 40), box(0, 0, 9, 9, 0.8, 0)];
  assert.deepEqual(suppress(both, { ...DEFAULT_CONFIG, ...withForms }, 9), [both[0]]);
  assert.deepEqual(suppress(both, { ...DEFAULT_CONFIG, ...plain }, 9), both);
});

test("detections run from 0 to 1, best first, and the worst are left out of a crowd", () => {
  const crowd = Array.from({ length: MAX_DETECTIONS }, () => box(0, 0, 1, 1, 0.2));
  const found = detectionsOf([box(0, 0, 1, 1, 0.1), ...crowd, box(1000, 600, 400, 300, 0.75, 1)], IMAGE, plain);
  const size = { width: 0.1, height: 0.1 };
  assert.deepEqual(found[0], { centerX: 0.3, centerY: 0.25, ...size, classNum: 1, label: "hedge", confidence: 0.75 });
  assert.deepEqual([found.length, found.at(-1).confidence], [MAX_DETECTIONS, 0.2]);
});

test("a frame is reported when time has passed, the count rose, a box moved or a score rose markedly", () => {
  const deer = { centerX: 0.5, centerY: 0.5, width: 0.1, height: 0.1, classNum: 0, confidence: 0.5 };
  const last = { timeSeconds: 0.3, detections: [deer] };
  const isReported = (timeSeconds, ...detections) => isWorthReporting({ timeSeconds, detections }, last, 2);
  assert.ok(!isReported(2.2, { ...deer, centerX: 0.54, confidence: 0.6 }));
  assert.ok(isReported(2.3, deer));
  assert.ok(isReported(1, deer, deer));
  assert.ok(isReported(1, { ...deer, centerX: 0.56 }) && isReported(1, { ...deer, centerY: 0.44 }));
  assert.ok(isReported(1, { ...deer, confidence: 0.7 }));
  assert.ok(!isReported(99), "an empty frame never is");
  assert.ok(isWorthReporting(last, undefined, 2), "the first sighting always is");
});

test.run();

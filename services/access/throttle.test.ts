import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { createThrottle } from "./throttle.js";

const test = tests();
const passing = (throttle, attemptOf) =>
  Array.from({ length: 200 }, (_, n) => throttle.charge(attemptOf(n))).filter((wait) => !wait).length;

test("guesses are limited for a pair, from an address and for an email, and refused ones do not lengthen the wait", () => {
  let nowMs = 0;
  const throttle = createThrottle(() => nowMs);
  const pair = { email: "a@b", address: "1" };
  assert.deepEqual([passing(throttle, () => pair), throttle.charge(pair)], [10, 6]);
  assert.equal(
    passing(throttle, (n) => ({ email: `${n}@b`, address: "2" })),
    60,
  );
  assert.equal(
    passing(throttle, (n) => ({ email: "c@d", address: `3.${n}` })),
    60,
  );
  nowMs += 6000;
  assert.equal(
    passing(throttle, () => pair),
    1,
  );
});

test("strangers cannot keep out a user at an address that has logged in, however often that user logs in", () => {
  const throttle = createThrottle(() => 0);
  const own = { email: "a@b", address: "home" };
  for (let round = 0; round < 30; round++) {
    assert.equal(throttle.charge(own), undefined);
    throttle.refund(own);
    passing(throttle, (n) => ({ email: "a@b", address: `${n}` }));
  }
});

test.run();

import * as assert from "node:assert/strict";
import { closed, given, opened } from "#harness/given-session.js";
import { tests } from "#harness/testing.js";
import { awaitsSquare, namesToLookUp, placeResult, preferOpen, withoutForeignSquare } from "./routing.js";

const test = tests();

const openSession = given(opened()).state;
const closedSession = given(opened(), closed()).state;
const names = ["micrograph", "gridsquare", "grid"].map((kind) => ({ kind, uuid: `a ${kind}` }));
const kindsToLookUp = (...args) => namesToLookUp(names, ...args).map(({ kind }) => kind);
const NAME = "FoilHole_7_Data_8_9_20250301_101500";

test("only names more specific than what a uuid found are looked up, and only within its session", () => {
  assert.deepEqual(kindsToLookUp({ kind: "gridsquare" }, "grid-7", []), ["micrograph"]);
  assert.deepEqual(kindsToLookUp({ kind: "gridsquare" }, undefined, []), []);
});

test("a contested name is looked up again only within a known session", () => {
  assert.deepEqual(kindsToLookUp(undefined, undefined, ["gridsquare"]), ["micrograph", "grid"]);
  assert.deepEqual(kindsToLookUp(undefined, "grid-7", ["gridsquare"]), ["micrograph", "gridsquare", "grid"]);
});

test("a name means what open sessions call so, and what closed ones do only if no open one has it", () => {
  const [old, current] = [
    { uuid: "old", session: closedSession },
    { uuid: "current", session: openSession },
  ];
  assert.deepEqual(preferOpen([old, current, current]), ["current"]);
  assert.deepEqual(preferOpen([old]), ["old"]);
});

test("another microscope's square is dropped if it is named by uuid, and kept if by an id that both could have", () => {
  const squareOf = (gridsquareId, otherId) => withoutForeignSquare({ gridsquareId }, otherId).gridsquareId;
  assert.deepEqual([squareOf("uuid", "77"), squareOf("77", "77"), squareOf("77", undefined)], [undefined, "77", "77"]);
});

test("a micrograph's result takes its square and hole from the acquisition, and keeps the name that it came under", () => {
  const result = { kind: "micrograph", micrographId: `raw/${NAME}_EER.mrc`, gridsquareId: "1", foilholeId: "2" };
  assert.deepEqual(placeResult(result, { grid: "g", micrograph: "m" }, { gridsquareId: "77", foilholeId: "22" }), {
    kind: "micrograph",
    gridId: "g",
    gridsquareId: "77",
    foilholeId: "22",
    micrographId: "m",
    namedAs: NAME.toLowerCase(),
    plan: undefined,
  });
  assert.deepEqual(placeResult(result, { grid: "g" }, {}), {
    ...result,
    gridId: "g",
    namedAs: undefined,
    plan: undefined,
  });
});

test("predicted holes get the microscope's ids where those are known", () => {
  const result = { kind: "foilholes", holes: [{ foilholeId: "uuid" }, { foilholeId: "23" }] };
  const { holes } = placeResult(result, {}, { holes: new Map([["uuid", { foilholeId: "22", gridsquareId: "78" }]]) });
  assert.deepEqual(holes, [{ foilholeId: "22", gridsquareId: "78" }, { foilholeId: "23" }]);
});

test("a result with no square waits only in an open session that has acquisitions", () => {
  const result = { kind: "micrograph" };
  assert.equal(
    awaitsSquare(result, openSession, () => true),
    true,
  );
  assert.equal(
    awaitsSquare(result, openSession, () => false),
    false,
  );
  assert.equal(
    awaitsSquare(result, closedSession, () => true),
    false,
  );
  assert.equal(
    awaitsSquare({ ...result, gridsquareId: "77" }, openSession, () => true),
    false,
  );
  assert.equal(
    awaitsSquare({ kind: "parameters" }, openSession, () => true),
    false,
  );
});

test.run();

import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { repeatsIn, violationsIn } from "./checker.js";

const test = tests();
const done = (number) => ({ payload: { number }, sequence_number: number, status: "processed" });
const interrupted = { ...done(2), status: "failed", error_message: "interrupted" };
const ran = (...numbers) => numbers.map((number) => `start ${number}\nend ${number}\n`).join("");
const event = (cursor, mark) => ({ cursor, mark, stream: "s", type: cursor === "x" ? "Other" : "Seen" });

function judge({ agent, seen = ["a", "b", "c"], log, acknowledged } = {}) {
  return violationsIn({
    log: log ?? [event("a", "one"), event("x"), event("b", "two"), event("c", "two")],
    acknowledged: acknowledged ?? [
      { mark: "one", mostTimes: 1 },
      { mark: "two", mostTimes: 2 },
    ],
    agents: [{ name: "agent", record: ran(1, 2), sent: 2, instructions: [done(1), done(2)], kills: 0, ...agent }],
    observers: [{ name: "observer", seen, isFor: ({ type }) => type === "Seen" }],
  });
}

test("a sound history passes, also with one interruption for a kill", () => {
  assert.deepEqual(judge(), []);
  assert.deepEqual(
    judge({ agent: { record: `${ran(1)}start 2\n`, instructions: [done(1), interrupted], kills: 1 } }),
    [],
  );
});

test("an acknowledged command that is lost or doubled is named", () => {
  assert.deepEqual(judge({ acknowledged: ["three", "two"].map((mark) => ({ mark, mostTimes: 1 })) }), [
    "three was acknowledged, and is not in the log",
    "two is in the log 2 times",
  ]);
});

test("a handler's repeat, loss or swap is found, and so is an interruption with no kill", () => {
  for (const record of [ran(1, 1, 2), ran(1, 2, 2), ran(1), ran(2, 1), `start 1\n${ran(1, 2)}`])
    assert.match(judge({ agent: { record, kills: 9 } }).join(), /^agent: /, record);
  assert.match(
    judge({ agent: { record: `${ran(1)}start 2\n`, instructions: [done(1), interrupted] } }).join(),
    /killed/,
  );
  assert.match(judge({ agent: { sent: 3 } }).join(), /3 instructions were sent/);
});

test("an observer's gap, repeat, swap, reset, early end and stray frame are found", () => {
  for (const seen of ["a c", "a b b c", "a c b", "a reset b c", "a b", "a b c d", "a x b c"])
    assert.match(judge({ seen: seen.split(" ") }).join(), /^observer: frame/, seen);
});

test("after an accepted loss only a second start counts", () => {
  assert.deepEqual(repeatsIn(`${ran(1, 3)}start 4\n`), []);
  assert.equal(repeatsIn(`${ran(1, 2)}start 1\n`).length, 1);
});

test.run();

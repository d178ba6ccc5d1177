import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { nextFor, noticesAggregate, review, settle } from "./notices.js";

const test = tests();

function open() {
  const state = noticesAggregate.initialState();
  let count = 0;
  const apply = ({ events }) => {
    for (const event of events) noticesAggregate.evolve(state, event, { eventId: `e${++count}`, timeMs: count });
  };
  return {
    state,
    look(keys, { sources = ["area"], isDue = true, isNews } = {}) {
      const conditions = keys.map((key) => ({ notice: { key, source: "area", isNews }, isDue }));
      apply(review(state, { sources, conditions, channels: ["webhook"] }));
    },
    /** Gives what has gone out. */
    send(most = Infinity) {
      const some = nextFor(state, "webhook").slice(0, most);
      for (const one of some) apply(settle(state, one));
      return some.map(({ notice, state }) => `${state} ${notice.key}`);
    },
  };
}

test("whenever a receiver takes them, each condition's notices and all-clears take turns, and end as it stands", () => {
  const round = fc.record({ keys: fc.subarray(["a", "b", "c"]), takes: fc.nat(2) });
  fc.assert(
    fc.property(fc.array(round, { minLength: 1, maxLength: 30 }), (rounds) => {
      const [notices, sent] = [open(), []];
      for (const { keys, takes } of rounds) {
        notices.look(keys);
        sent.push(...notices.send(takes));
      }
      while (notices.state.waiting.length > 0) sent.push(...notices.send());
      for (const key of ["a", "b", "c"]) {
        const changes = rounds.filter(
          ({ keys }, at) => keys.includes(key) !== (rounds[at - 1]?.keys.includes(key) ?? false),
        );
        assert.deepEqual(
          sent.filter((one) => one.endsWith(` ${key}`)),
          changes.map((_, at) => `${at % 2 ? "cleared" : "raised"} ${key}`),
        );
      }
    }),
    { seed: SEED },
  );
});

test("nothing is raised before it is due, and nothing cleared while it holds or its source knows nothing", () => {
  const notices = open();
  notices.look(["a"], { isDue: false });
  assert.deepEqual(notices.send(), []);
  notices.look(["a"]);
  assert.deepEqual(notices.send(), ["raised a"]);
  notices.look(["a"], { isDue: false });
  notices.look([], { sources: [] });
  assert.deepEqual(notices.send(), []);
});

test("news gets no all-clear, and what happened before the first look is none", () => {
  const notices = open();
  const old = Array.from({ length: 150 }, (_, n) => `old ${n}`);
  for (const keys of [old, old, [...old, "new"], [], []]) notices.look(keys, { isNews: true });
  assert.deepEqual([notices.send(), notices.send(), notices.state.open.size], [["raised new"], [], 0]);
});

test.run();

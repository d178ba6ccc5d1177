import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { Channel } from "./channel.js";
import { MAX_BEHIND_BYTES } from "./client.js";

const test = tests();

const nextTurn = () => new Promise(setImmediate);

function readerOf(channel, joinedAt) {
  const reader = {
    writes: [],
    unsentBytes: 0,
    send: (text) => text && reader.writes.push(text),
    sendEncoded: ({ plain }) => reader.send(plain.toString()),
  };
  channel.join(reader, joinedAt, (sent) => {
    reader.leftAt = sent;
    channel.leave(reader);
  });
  return reader;
}

test("what arrives during a round shares the next write, and a reader that joins meanwhile gets only what is new", async () => {
  const channel = new Channel(() => {});
  const crowd = Array.from({ length: 1000 }, () => readerOf(channel, 0));
  channel.add(1, "a");
  await nextTurn();
  assert.deepEqual([crowd[0].writes, crowd.at(-1).writes], [["a"], []]);
  const early = readerOf(channel, 1);
  channel.add(2, "b");
  const late = readerOf(channel, 2);
  channel.add(4, "c");
  channel.flush();
  for (const { writes } of crowd) assert.deepEqual(writes, ["a", "bc"]);
  assert.deepEqual([early.writes, late.writes], [["bc"], ["c"]]);
});

test("a slow reader goes back to replay after what it has, and so do all at the end of a feed", () => {
  let slowReaders = 0;
  const channel = new Channel(() => slowReaders++);
  const [slow, quick] = [readerOf(channel, 0), readerOf(channel, 0)];
  channel.add(1, "a");
  channel.flush();
  channel.add(3, "b");
  const slowAndLate = readerOf(channel, 3);
  channel.add(4, "c");
  slow.unsentBytes = slowAndLate.unsentBytes = MAX_BEHIND_BYTES + 1;
  channel.dismiss(5);
  assert.deepEqual(
    [slow, slowAndLate, quick].map(({ writes, leftAt }) => [writes.join(""), leftAt]),
    [
      ["a", 2],
      ["", 3],
      ["abc", 5],
    ],
  );
  assert.deepEqual([slowReaders, channel.isEmpty], [2, true]);
});

test.run();

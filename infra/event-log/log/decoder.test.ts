import * as assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { pino } from "pino";
import { temporaryFolder, tests } from "#harness/testing.js";
import { startNats } from "../../embedded/nats.js";
import { createMetrics } from "../../telemetry/metrics.js";
import { noGuard } from "../guard/guard.js";
import { connectBroker } from "../nats/broker.js";
import { encodeEvent } from "./commit.js";
import { openLog } from "./log.js";
import { openStore } from "./store.js";

const test = tests();
const silent = pino({ level: "silent" });
const nats = await startNats({ folder: temporaryFolder(), logger: silent });

// Damages every delivery of the word "fragile". The leader's answers hold it in base64, and so pass.
const url = new URL(nats.url);
const natsPort = Number(url.port);
const link = createServer((near) => {
  const far = connect(natsPort, "127.0.0.1").on("error", () => {});
  near.on("error", () => {}).pipe(far);
  far.on("data", (bytes) => near.write(bytes.toString("latin1").replaceAll("fragile", 'fra"ile'), "latin1"));
});
await once(link.listen(0, "127.0.0.1"), "listening");
url.port = link.address().port;

const opened = [];
async function open(address) {
  const warnings = [];
  const logger = pino({ level: "warn" }, { write: (line) => warnings.push(JSON.parse(line)) });
  const broker = await connectBroker(address, silent);
  const [store, guard] = [await openStore(broker, 1), noGuard()];
  const log = await openLog({ broker, store, guard, upcastsOf: () => [], logger, metrics: createMetrics() });
  opened.push({ broker, log });
  return { broker, log, warnings };
}
const writer = await open(nats.url);
test.after(async () => {
  await Promise.all(opened.flatMap(({ broker, log }) => [log.stop(), broker.close()]));
  link.close();
  await nats.stop();
});

let count = 0;
async function write(...words) {
  const after = await writer.log.head();
  for (const word of words) {
    const stamp = { eventId: "e", timeMs: 0, correlationId: "c" };
    const event = { stamp, version: 1, actor: "test", commandId: "c", body: { type: "Said", word } };
    const stream = { kind: "note", entityId: `${count++}` };
    await writer.log.append({
      stream,
      events: [event],
      encoded: [encodeEvent(event, JSON.stringify({ word }))],
      receipts: [],
    });
  }
  return { after, upTo: after + words.length };
}

const WORDS = ["first", "fragile", "middle", "fragile", "last"];
const wordsOf = (events) => Array.from(events, ({ body }) => body.word);

test("a commit that is damaged on its way reaches listeners whole and in its place, with a warning", async () => {
  const { log, warnings } = await open(url.href);
  const heard = [];
  log.listen(({ events }) => heard.push(...wordsOf(events)));
  const { after, upTo } = await write(...WORDS);
  await log.reached(upTo);
  assert.deepEqual(heard, WORDS);
  assert.deepEqual(
    warnings.map(({ position, msg }) => [position - after, /arrived damaged/.test(msg)]),
    [
      [2, true],
      [4, true],
    ],
  );
});

test("so it does in a read and in a replay", async () => {
  const range = await write(...WORDS);
  const { log, warnings } = await open(url.href);
  const [read, skimmed] = [[], []];
  for await (const page of log.read(range)) read.push(...page.flatMap(({ events }) => wordsOf(events)));
  for await (const words of log.skim(range, wordsOf)) skimmed.push(...words);
  assert.deepEqual([read, skimmed, warnings.length], [WORDS, WORDS, 4]);
});

test("a message that really is no commit is passed, and each reason is logged once", async () => {
  const { log, warnings } = await open(nats.url);
  const heard = [];
  log.listen(({ events, unreadable }) => heard.push(unreadable?.reason ?? wordsOf(events)[0]));
  const after = await log.head();
  for (const text of ["{}", '{"format":2}', "{}", '{"format":2}'])
    await writer.broker.jetstream.publish("events.note.foreign", text);
  const { upTo } = await write("after");
  await log.reached(upTo);
  const reasons = ["it names no format", "it has format 2"];
  assert.deepEqual(heard, [...reasons, ...reasons, "after"]);
  assert.deepEqual(
    warnings.map(({ reason }) => reason),
    reasons,
  );
  const skimmed = [];
  for await (const words of (await open(nats.url)).log.skim({ after, upTo }, wordsOf)) skimmed.push(...words);
  assert.deepEqual(skimmed, ["after"]);
});

test.run();

import { TestServer } from "#harness/server.js";
import { until } from "#harness/testing.js";
import { STREAM } from "#infra/event-log/log/store.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { pause } from "#infra/process/waiting.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { startAudience } from "./audience.js";
import { type Broadcaster, fieldcastOn, startNchan } from "./broadcasters.js";
import { type Benchmark, type Figure, timedMs } from "./figures.js";
import { openLine } from "./lean-http.js";
import { residentMb } from "./memory.js";
import { machineMs } from "./numbered-events.js";
import { startShow } from "./show.js";

const CROWD = 10_000;
const IDLE_MS = 2000;
/** The returning clients are spread evenly over the cursors of this many events. */
const MISSED_EVENTS = 500;
const STEADY = { clients: 1000, gapMs: 10, warmUpEvents: 200, events: 1000, publishers: 50 };

/** What the streams add to the resident memory of a server that has just started. No garbage is collected for it. */
async function idleKb(broadcaster: Broadcaster): Promise<number> {
  await (await startShow(broadcaster, 10, 1)).end();
  await pause(IDLE_MS);
  const beforeMb = residentMb(broadcaster.pid);
  const show = await startShow(broadcaster, CROWD, 1);
  await Promise.all(show.publishers.map(show.publish)).then(show.delivered);
  await pause(IDLE_MS);
  const afterMb = residentMb(broadcaster.pid);
  await show.end();
  return ((afterMb - beforeMb) * 1000) / CROWD;
}

/** From when each event was due to be sent, so that a server which holds up its publishers gains nothing by it. */
async function steadyDelaysMs(broadcaster: Broadcaster): Promise<number[]> {
  const show = await startShow(broadcaster, STEADY.clients, STEADY.publishers);
  const free = [...show.publishers];
  async function play(events: number): Promise<number[]> {
    const startMs = machineMs();
    const dueMs = Array.from({ length: events }, (_, index) => startMs + index * STEADY.gapMs);
    for (const atMs of dueMs) {
      if (atMs > machineMs()) await pause(Math.ceil(atMs - machineMs()));
      const publisher = await until("a publisher is free", () => free.shift());
      void show.publish(publisher).then(() => free.push(publisher));
    }
    await show.delivered();
    return dueMs;
  }
  await play(STEADY.warmUpEvents);
  await show.audience.tell("startTiming");
  const delays = await show.audience.tell("delaysMs", STEADY.warmUpEvents, await play(STEADY.events), [0.5, 0.99]);
  await show.end();
  return delays;
}

/** The restart leaves the server with none of the missed events in memory. */
async function returnOfTheCrowd(server: TestServer, fieldcast: Broadcaster): Promise<Figure[]> {
  const [topic, publisher] = [await fieldcast.newTopic(), await openLine(fieldcast.port)];
  const order = Array.from({ length: MISSED_EVENTS + 1 }, (_, number) => number);
  for (const number of order) await publisher.ask(topic.publish(number));
  publisher.close();
  const stream = await server.stream(topic.streamPath);
  await until("the cursors are known", () => stream.frames.length === order.length);
  stream.close();
  const entrances = stream.frames
    .slice(0, -1)
    .map(({ id = "" }, index) => ({ request: topic.follow({ "last-event-id": id }), skipped: index + 1 }));
  const audience = startAudience();
  await audience.tell("leave", order);
  await server.restart();

  const broker = await connectBroker(server.natsUrl, await createLogger("error"));
  const made = broker.connection.subscribe(`$JS.EVENT.ADVISORY.CONSUMER.CREATED.${STREAM}.*`, { callback() {} });
  await broker.connection.flush();
  const tookMs = await timedMs(async () => {
    await audience.tell("enter", fieldcast.port, CROWD, entrances, CROWD);
    await audience.tell("reach", order.length);
  });
  const next = await openLine(fieldcast.port);
  await next.ask(topic.publish(order.length));
  await audience.tell("reach", order.length + 1);
  await broker.connection.flush();
  const consumers = made.getReceived();
  next.close();
  await audience.tell("leave", []);
  audience.stop();
  await broker.close();
  if (consumers === 0) throw new Error("NATS told of no consumer, though the missed events were read from it.");
  return [
    { name: `${CROWD} clients return after a restart: all have caught up in`, value: tookMs / 1000, unit: "s" },
    { name: "JetStream consumers made meanwhile", value: consumers, unit: "", atMost: CROWD / 100 },
  ];
}

/** What a stream costs while nothing happens, how late events are under a steady load, and a crowd that returns. */
export const streams: Benchmark = async (progress) => {
  const server = await new TestServer().start();
  const [nchan, fieldcast] = [await startNchan(), await fieldcastOn(server)];
  progress("idle streams");
  const figures: Figure[] = [
    { name: `an idle stream among ${CROWD}: Nchan`, value: await idleKb(nchan), unit: "KB" },
    { name: `an idle stream among ${CROWD}: Fieldcast`, value: await idleKb(fieldcast), unit: "KB", atMost: 20 },
  ];
  progress("a steady load");
  for (const side of [nchan, fieldcast]) {
    const [p50 = 0, p99 = 0] = await steadyDelaysMs(side);
    const name = `${1000 / STEADY.gapMs} events a second to ${STEADY.clients} clients: ${side.name}`;
    figures.push(
      { name: `${name}, p50`, value: p50, unit: "ms" },
      { name: `${name}, p99`, value: p99, unit: "ms", atMost: side === fieldcast ? 100 : undefined },
    );
  }
  progress("a crowd returns");
  figures.push(...(await returnOfTheCrowd(server, fieldcast)));
  await Promise.all([nchan.stop(), fieldcast.stop()]);
  return figures;
};

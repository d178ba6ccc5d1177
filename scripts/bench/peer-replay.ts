import { addUnder } from "#domain/lists.js";
import { Api } from "#harness/api.js";
import { fillLog } from "#harness/large-log.js";
import { TestServer } from "#harness/server.js";
import { until } from "#harness/testing.js";
import { STREAM } from "#infra/event-log/log/store.js";
import { type Broker, connectBroker } from "#infra/event-log/nats/broker.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { type Emmett, startEmmett } from "./emmett.js";
import { type Figure, timedMs } from "./figures.js";
import { mediansInTurn } from "./turns.js";

const EVENTS = 100_000;
const ROUNDS = 5;
const BATCH_SIZES = [500, 2000, 10_000];
const FRAME_START = "\nid: ";

/** The NATS client's ordered consumer, which is handed each commit's bytes and does nothing with them. */
async function readBare({ jetstream }: Broker, commits: number): Promise<void> {
  const consumer = await jetstream.consumers.get(STREAM);
  await new Promise<void>((resolve, reject) => {
    let count = 0;
    const reading = consumer.consume({
      max_messages: 2000,
      callback() {
        if (++count === commits) reading.then((messages) => messages.close()).then(() => resolve(), reject);
      },
    });
    reading.catch(reject);
  });
}

async function readStream(api: Api, path: string, events: number): Promise<void> {
  const stream = await api.open("GET", path);
  let [count, rest] = [0, ""];
  for await (const chunk of stream.setEncoding("latin1")) {
    const text: string = rest + chunk;
    for (let at = text.indexOf(FRAME_START); at >= 0; at = text.indexOf(FRAME_START, at + 1)) count += 1;
    if (count >= events) return;
    rest = text.slice(1 - FRAME_START.length);
  }
  throw new Error(`The stream ended after ${count} of ${events} events.`);
}

/** Each entity's events go into a stream of their own, with the fields that Fieldcast's frames have. */
async function copyEvents(from: Api, { api, sql }: Emmett): Promise<void> {
  const streams = new Map<string, object[]>();
  for (const { type, data, stream, cursor: _, ...metadata } of await from.all<Record<string, string>>("/events")) {
    const name = encodeURIComponent(`${stream}`);
    // Under a name that its projection does not take for one of its own events.
    const event = { type: `${type}Copy`, data, metadata };
    addUnder(streams, name, event);
  }
  // One at a time: its reader can pass over events whose transactions overlapped.
  for (const [name, events] of streams) {
    for (let at = 0; at < events.length; at += 1000) await api.post(`/streams/${name}`, events.slice(at, at + 1000));
  }
  await sql("vacuum analyze");
}

/** A generated log of sessions and flights, from its start to one client of `/events/stream`. */
export async function compareReplay(progress: (text: string) => void): Promise<Figure[]> {
  const server = new TestServer();
  progress(`making ${EVENTS} events`);
  const { events, commits } = await fillLog(server, EVENTS);
  await (await server.start()).caughtUp();
  const isIndexed = async (): Promise<boolean> => (await server.metric("fieldcast_index_lag_commits")) === 0;
  await until("the index is made", isIndexed, 120_000);
  const [auditor, emmett] = [new Api(server.url, await server.makeKey("auditor")), await startEmmett(server)];
  const broker = await connectBroker(server.natsUrl, await createLogger("error"));
  await copyEvents(auditor, emmett);
  progress("replay");
  const peerMs = (batch: number): Promise<number> =>
    timedMs(() => readStream(emmett.api, `/events/stream?batch=${batch}`, events));
  const timesMs = await mediansInTurn(
    1,
    BATCH_SIZES.map((size) => () => peerMs(size)),
  );
  const batch = BATCH_SIZES[timesMs.indexOf(Math.min(...timesMs))] as number;
  // Each year is a filter that lets all through, and makes a feed of its own: no round gets another's kept frames.
  let year = 3000;
  const [ownMs = 0, emmettMs = 0, bareMs = 0] = await mediansInTurn(ROUNDS, [
    () => timedMs(() => readStream(auditor, `/events/stream?to=${year++}-01-01`, events)),
    () => peerMs(batch),
    () => timedMs(() => readBare(broker, commits)),
  ]);
  await broker.close();
  await Promise.all([server.stop(), emmett.stop()]);
  return [
    { name: `a replay of ${events} events in ${commits} commits`, value: (events / ownMs) * 1000, unit: "/s" },
    { name: `  Emmett, in batches of ${batch}`, value: (events / emmettMs) * 1000, unit: "/s" },
    { name: "    against that", value: emmettMs / ownMs, unit: "x", atLeast: 3 },
    { name: "  a bare read", value: (events / bareMs) * 1000, unit: "/s" },
    { name: "    against that", value: bareMs / ownMs, unit: "x" },
  ];
}

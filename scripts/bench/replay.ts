import { fillLog } from "#harness/large-log.js";
import { TestServer } from "#harness/server.js";
import { until } from "#harness/testing.js";
import { STREAM } from "#infra/event-log/log/store.js";
import { type Broker, connectBroker } from "#infra/event-log/nats/broker.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { type Benchmark, timedMs } from "./figures.js";
import { mediansInTurn } from "./turns.js";

const EVENTS = 100_000;
const ROUNDS = 5;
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

/** Each year is a filter that lets all through, and makes a feed of its own: no round gets another's kept frames. */
async function readStream(server: TestServer, key: string, events: number, year: number): Promise<void> {
  const stream = await server.open("GET", `/events/stream?to=${year}-01-01`, { key });
  let [count, rest] = [0, ""];
  for await (const chunk of stream.setEncoding("latin1")) {
    const text: string = rest + chunk;
    for (let at = text.indexOf(FRAME_START); at >= 0; at = text.indexOf(FRAME_START, at + 1)) count += 1;
    if (count >= events) return;
    rest = text.slice(1 - FRAME_START.length);
  }
  throw new Error(`The stream ended after ${count} of ${events} events.`);
}

/** A generated log of sessions and flights, from its start to one client of `/events/stream`, against a bare read of it. */
export const replay: Benchmark = async (progress) => {
  const server = new TestServer();
  progress(`making ${EVENTS} events`);
  const { events, commits } = await fillLog(server, EVENTS);
  await (await server.start()).caughtUp();
  const isIndexed = async (): Promise<boolean> => (await server.metric("fieldcast_index_lag_commits")) === 0;
  await until("the index is made", isIndexed, 120_000);
  const [key, broker] = [
    await server.makeKey("auditor"),
    await connectBroker(server.natsUrl, await createLogger("error")),
  ];
  progress("reading");
  let year = 3000;
  const [bareMs = 0, ownMs = 0] = await mediansInTurn(ROUNDS, [
    () => timedMs(() => readBare(broker, commits)),
    () => timedMs(() => readStream(server, key, events, year++)),
  ]);
  await broker.close();
  await server.stop();
  return [
    { name: `a bare read of ${events} events in ${commits} commits`, value: (events / bareMs) * 1000, unit: "/s" },
    { name: "their replay to one client", value: (events / ownMs) * 1000, unit: "/s" },
    { name: "against the bare read", value: bareMs / ownMs, unit: "x", atLeast: 0.7 },
  ];
};

import { TestServer } from "#harness/server.js";
import { type Broadcaster, fieldcastOn, startNchan } from "./broadcasters.js";
import { treeCpuMs } from "./cpu.js";
import { type Benchmark, type Figure, timedMs } from "./figures.js";
import { keepSending } from "./lean-http.js";
import { type Show, startShow } from "./show.js";
import { mediansInTurn } from "./turns.js";

const PUBLISHERS = 16;
const ROUNDS = 5;
const ROUND_MS = 2000;

/** The time runs until the last client has the last event. */
async function eventsASecond(show: Show): Promise<number> {
  const before = show.published;
  const tookMs = await timedMs(() => keepSending(show.publishers, ROUND_MS, show.publish).then(show.delivered));
  await show.broadcaster.settled();
  return ((show.published - before) / tookMs) * 1000;
}

/** Each event is delivered before the next is sent, so that no two can share a write. The engines' time counts too. */
async function cpuMsAnEvent({ broadcaster, publishers, publish, delivered }: Show): Promise<number> {
  const beforeMs = treeCpuMs(broadcaster.pid);
  const events = await keepSending(publishers, ROUND_MS, (publisher) => publish(publisher).then(delivered));
  await broadcaster.settled();
  return (treeCpuMs(broadcaster.pid) - beforeMs) / events;
}

async function compare(
  sides: Broadcaster[],
  [clients, publishers]: [number, number],
  measure: (show: Show) => Promise<number>,
): Promise<number[]> {
  const shows: Show[] = [];
  for (const side of sides) shows.push(await startShow(side, clients, publishers));
  const medians = await mediansInTurn(
    ROUNDS,
    shows.map((show) => () => measure(show)),
  );
  for (const show of shows) await show.end();
  return medians;
}

/** A flight's stream against a channel of Nchan, with the same clients and frames. */
export const fanOut: Benchmark = async (progress) => {
  const sides = [await startNchan(), await fieldcastOn(await new TestServer().start())];
  const figures: Figure[] = [];
  for (const clients of [1000, 10_000]) {
    const load = `${clients} clients, ${PUBLISHERS} publishers`;
    progress(load);
    const [nchan = 0, own = 0] = await compare(sides, [clients, PUBLISHERS], eventsASecond);
    figures.push(
      { name: `${load}: Nchan's deliveries`, value: nchan * clients, unit: "/s" },
      { name: `${load}: Fieldcast's deliveries`, value: own * clients, unit: "/s" },
      { name: `${load}: against Nchan's`, value: own / nchan, unit: "x", atLeast: 6 },
    );
  }
  const clients = 1000;
  const load = `${clients} clients, one publisher`;
  progress(load);
  const [nchanMs = 0, ownMs = 0] = await compare(sides, [clients, 1], cpuMsAnEvent);
  figures.push(
    { name: `${load}: Nchan's CPU a delivery`, value: (nchanMs * 1000) / clients, unit: "µs" },
    { name: `${load}: Fieldcast's, with NATS and Postgres`, value: (ownMs * 1000) / clients, unit: "µs" },
    { name: `${load}: against Nchan's`, value: ownMs / nchanMs, unit: "x", atMost: 1.5 },
  );
  await Promise.all(sides.map((side) => side.stop()));
  return figures;
};

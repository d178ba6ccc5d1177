// Many SSE clients on raw sockets. It exits with the cause as soon as one misses an event, or gets one twice or out of turn.
import { connect, type Socket } from "node:net";
import { percentile } from "./figures.js";
import { MARK, MARKED_LENGTH, machineMs, numberAt } from "./numbered-events.js";

export interface Entrance {
  request: string;
  /** How many of the events in the order come before the first one that this request is sent. */
  skipped: number;
}

interface Client {
  socket: Socket;
  /** Its place in `order`. */
  next: number;
  isOpen: boolean;
  /** The end of the last read, if a mark may begin in it. */
  rest: string;
}

const buffer = Buffer.allocUnsafe(2 ** 18);
let clients: Client[] = [];
/** The events' numbers. The first client to reach a place fills it, and every other must find the same there. */
let order: number[] = [];
let waiting: { count: number; short: number; done(): void } | undefined;
let arrivals: { numbers: number[]; timesMs: number[] } | undefined;

function fail(cause: string): never {
  console.error(cause);
  process.exit(1);
}

function take(client: Client, text: string): void {
  const before = client.next;
  const nowMs = arrivals ? machineMs() : 0;
  let from = 0;
  for (let at = text.indexOf(MARK); at >= 0 && at + MARKED_LENGTH <= text.length; at = text.indexOf(MARK, from)) {
    const number = numberAt(text, at);
    if (client.next === order.length) order.push(number);
    if (order[client.next] !== number) fail(`A client got event ${number} where others got ${order[client.next]}.`);
    client.next += 1;
    from = at + MARKED_LENGTH;
    arrivals?.numbers.push(number);
    arrivals?.timesMs.push(nowMs);
  }
  client.rest = text.endsWith("\n\n") ? "" : text.slice(Math.max(from, text.length - MARKED_LENGTH));
  if (waiting && before < waiting.count && client.next >= waiting.count && --waiting.short === 0) waiting.done();
}

function enter(port: number, { request, skipped }: Entrance): Promise<void> {
  return new Promise((resolve) => {
    const callback = (length: number): boolean => {
      const text = buffer.toString("latin1", 0, length);
      if (!client.isOpen) {
        if (!text.startsWith("HTTP/1.1 200")) fail(`A stream was answered with ${text}`);
        client.isOpen = true;
        resolve();
      }
      take(client, client.rest + text);
      return true;
    };
    const socket = connect({ host: "127.0.0.1", port, onread: { buffer, callback } });
    const client: Client = { socket, next: skipped, isOpen: false, rest: "" };
    clients.push(client);
    socket.on("error", ({ message }) => fail(`A stream failed: ${message}. Is the limit on open files too low?`));
    socket.on("end", () => fail("The server ended a stream."));
    socket.write(request);
  });
}

const orders = {
  /** Opens the streams, `atOnce` at a time. The clients take the entrances in turn. */
  async enter(port: number, count: number, entrances: Entrance[], atOnce: number): Promise<void> {
    let entered = 0;
    const door = async (): Promise<void> => {
      while (entered < count) await enter(port, entrances[entered++ % entrances.length] as Entrance);
    };
    await Promise.all(Array.from({ length: atOnce }, door));
  },

  /** Waits until every client has this many events. */
  async reach(count: number): Promise<void> {
    const short = clients.filter(({ next }) => next < count).length;
    if (short > 0) {
      await new Promise<void>((done) => {
        waiting = { count, short, done };
      });
    }
    waiting = undefined;
    if (order.length > count) fail(`${order.length} events came, and only ${count} were sent.`);
  },

  order: (): number[] => order,

  startTiming(): void {
    arrivals = { numbers: [], timesMs: [] };
  },

  /** Of all deliveries since `startTiming`. `sentMs` begins with the event `first`. */
  delaysMs(first: number, sentMs: number[], shares: number[]): number[] {
    const { numbers = [], timesMs = [] } = arrivals ?? {};
    arrivals = undefined;
    const delays = timesMs.map((atMs, index) => atMs - (sentMs[(numbers[index] ?? 0) - first] ?? Number.NaN));
    return shares.map((share) => percentile(delays, share));
  },

  /** Closes the streams. The next ones are held to this order, as far as it goes. */
  leave(known: number[]): void {
    // A reset leaves no port waiting, of which a run would need more than there are.
    for (const { socket } of clients) socket.resetAndDestroy();
    clients = [];
    order = known;
  },
};

export type Orders = typeof orders;

process.on("message", async ([name, ...given]: [keyof Orders, ...unknown[]]) => {
  process.send?.([await Reflect.apply(orders[name], undefined, given)]);
});
process.once("disconnect", () => process.exit());

import { type Audience, startAudience } from "./audience.js";
import type { Broadcaster } from "./broadcasters.js";
import { type Line, openLines } from "./lean-http.js";

const ENTERING_AT_ONCE = 200;

/** One topic of a server, with its clients and its publishers. */
export interface Show {
  broadcaster: Broadcaster;
  audience: Audience;
  publishers: Line[];
  /** How many events were published, which is also the next one's number. */
  readonly published: number;
  publish(publisher: Line): Promise<void>;
  /** Waits until every client has every event. */
  delivered(): Promise<void>;
  /** Throws unless the order that all clients saw has each event once, and each publisher's in turn. */
  end(): Promise<void>;
}

export async function startShow(broadcaster: Broadcaster, clients: number, publisherCount: number): Promise<Show> {
  const [topic, audience] = [await broadcaster.newTopic(), startAudience()];
  await audience.tell("enter", broadcaster.port, clients, [{ request: topic.follow(), skipped: 0 }], ENTERING_AT_ONCE);
  const publishers = await openLines(broadcaster.port, publisherCount);
  const senderOf: Line[] = [];
  return {
    broadcaster,
    audience,
    publishers,
    get published() {
      return senderOf.length;
    },
    publish: (publisher) => publisher.ask(topic.publish(senderOf.push(publisher) - 1)),
    delivered: () => audience.tell("reach", senderOf.length),
    async end() {
      await audience.tell("reach", senderOf.length);
      const lastOf = new Map<Line, number>();
      for (const number of await audience.tell("order")) {
        const sender = senderOf[number];
        if (!sender || number <= (lastOf.get(sender) ?? -1))
          throw new Error(`${broadcaster.name} sent event ${number} twice or out of turn.`);
        lastOf.set(sender, number);
      }
      for (const publisher of publishers) publisher.close();
      await audience.tell("leave", []);
      audience.stop();
    },
  };
}

import { flightAggregate, isOver } from "#domain/flights/flight.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { messageOf } from "#infra/process/errors.js";
import type { Feed } from "#infra/sse/hub.js";
import { flightFeed } from "#projections/flights/feed.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { answerHead } from "../../gateway/http/streams.js";
import { missingFlight } from "../commands/flights.js";
import type { FlightServices } from "../services.js";
import { STREAM_API } from "./flights-api.js";

export function streamRoute({ store: { log, entities }, hub, streams, answers }: FlightServices): Routes {
  return routes(STREAM_API, {
    async "GET /flights/:flight_id/stream"({ params: { flight_id: flightId }, c }) {
      const resumption = await streams.resumptionOf(c);
      const { after } = resumption;
      const { created, phase } = await entities.read(flightAggregate, flightId, FRESH);
      // Only a client that followed a flight is told how it ended.
      if (!created || (phase === "deleted" && !after)) throw missingFlight(flightId);
      const head = answerHead(c);
      if (head) return head;
      const feed = flightFeed(flightId);
      const upTo = await log.head();
      if (after && isOver(phase) && !(await hasMore(log, feed, after, upTo))) return c.body(null, 204);
      await log.reached(upTo);
      const client = streams.open(c, "flight", resumption);
      client.onClose(answers.countConnection(flightId));
      hub
        .follow(client, feed, after ?? { sequence: 0 }, isOver(phase))
        .catch((error: unknown) => client.fail("unavailable", messageOf(error)));
      return undefined;
    },
  });
}

/** Whether the feed has a frame after this event, or is reopened. */
async function hasMore(log: EventLog, feed: Feed, { sequence, offset }: RecordedEvent, upTo: number): Promise<boolean> {
  for await (const page of log.read({ after: sequence - 1, upTo, stream: feed.stream })) {
    const later = page.flatMap(({ events }) => events).filter((one) => one.sequence > sequence || one.offset > offset);
    if (later.some((event) => feed.frameOf(event) || feed.isOverAfter?.(event) === false)) return true;
  }
  return false;
}

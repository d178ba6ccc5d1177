import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { flightAggregate, isOver } from "#domain/flights/flight.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { messageOf } from "#infra/process/errors.js";
import { encodeFrame } from "#infra/sse/frames.js";
import type { Feed } from "#infra/sse/hub.js";
import { flightFeed } from "#projections/flights/feed.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import type { App } from "../../gateway/context.js";
import { describe, EVENT_STREAM } from "../../gateway/http/contract.js";
import { answerHead } from "../../gateway/http/streams.js";
import { missingFlight } from "../commands/flights.js";
import { TIME } from "./examples.js";
import { area, type RouteKit } from "./route-kit.js";
import { NO_FLIGHT, PLACE } from "./schemas.js";

const PROCESSED = {
  frame_id: 1,
  gps: PLACE,
  altitude: 101.4,
  confidence: 0.9,
  heading: 87.5,
  accuracy_meters: 3.2,
  timestamp: TIME,
};

export function addStreamRoute(app: App, { store, hub, streams, answers }: RouteKit): void {
  const { log, entities } = store;
  app.get(
    "/flights/:flight_id/stream",
    describe({
      area,
      summary: "Follow a flight",
      details:
        "From its start, or after `Last-Event-ID`. The stream ends once it has sent all of a completed or deleted " +
        "flight, and a client that resumes there gets 204.",
      contentType: EVENT_STREAM,
      answer: encodeFrame({ id: "5f3a9c1e-42-1-9b1d3c7a52e0", event: "frame_processed", data: PROCESSED }),
      refusals: { 404: NO_FLIGHT },
    }),
    allow(...READERS),
    async (c) => {
      const flightId = c.req.param("flight_id");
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
      return RESPONSE_ALREADY_SENT;
    },
  );
}

/** Whether the feed has a frame after this event, or is reopened. */
async function hasMore(log: EventLog, feed: Feed, { sequence, offset }: RecordedEvent, upTo: number): Promise<boolean> {
  for await (const page of log.read({ after: sequence - 1, upTo, stream: feed.stream })) {
    const later = page.flatMap(({ events }) => events).filter((one) => one.sequence > sequence || one.offset > offset);
    if (later.some((event) => feed.frameOf(event) || feed.isOverAfter?.(event) === false)) return true;
  }
  return false;
}

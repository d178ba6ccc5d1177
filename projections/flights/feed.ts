import type { FlightEvent } from "#domain/flights/events.js";
import { flightAggregate, isOver, phaseAfter } from "#domain/flights/flight.js";
import type { Placement } from "#domain/flights/placement.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { encodeFrame } from "#infra/sse/frames.js";
import type { Feed } from "#infra/sse/hub.js";
import { timeOf } from "../rows.js";
import { tileViewOf } from "./map-views.js";

/** What a flight's followers are told of an event. */
export interface News {
  event: string;
  data: object;
}

export function flightFeed(flightId: string): Feed {
  return {
    key: `flight ${flightId}`,
    stream: { kind: flightAggregate.kind, entityId: flightId },
    frameOf(event) {
      const news = newsOf(event as RecordedEvent<FlightEvent>);
      return news ? encodeFrame({ id: event.cursor, ...news }) : "";
    },
    isOverAfter({ body }) {
      const phase = phaseAfter(body as FlightEvent);
      return phase && isOver(phase);
    },
  };
}

export function newsOf(recorded: RecordedEvent<FlightEvent>): News | undefined {
  const { body, stamp } = recorded;
  const news = (event: string, data: object): News => ({ event, data });
  switch (body.type) {
    case "FramePlaced":
      return news("frame_processed", { ...estimateOf(body.placement), timestamp: timeOf(recorded) });
    case "FrameRefined":
      return news("frame_refined", { ...estimateOf(body.placement), refined: true });
    case "FrameWithdrawn":
      return news("frame_withdrawn", { frame_id: body.frameId });
    case "SearchWidened":
      return news("search_expanded", { frame_id: body.frameId, grid_size: body.gridSize, status: body.status });
    case "HelpRequested":
      return news("user_input_needed", {
        request_id: stamp.eventId,
        frame_id: body.frameId,
        candidate_tiles: body.tiles.map(tileViewOf),
      });
    case "ProcessingBlocked":
      return news("processing_blocked", { frame_id: body.frameId, reason: body.reason });
    case "ProcessingResumed":
      return news("processing_resumed", { frame_id: body.frameId, reason: body.reason });
    case "PlacingDelayed":
      return news("processing_delayed", { reason: body.reason });
    case "WaypointUpdated":
      return news("route_api_updated", { waypoint_id: body.waypointId, gps: body.gps });
    case "RouteCompleted":
    case "FlightCompleted":
      return news(body.type === "RouteCompleted" ? "route_completed" : "flight_completed", {
        frames_total: body.framesTotal,
        frames_placed: body.framesPlaced,
        unplaced: body.unplaced,
      });
    case "FlightFailed":
      return news("flight_failed", { reason: body.reason });
    case "FlightDeleted":
      return news("flight_deleted", { flight_id: recorded.stream.entityId });
    default:
      return undefined;
  }
}

function estimateOf({ frameId, gps, altitudeMeters, confidence, headingDegrees, accuracyMeters }: Placement): object {
  return {
    frame_id: frameId,
    gps,
    altitude: altitudeMeters,
    confidence,
    heading: headingDegrees,
    accuracy_meters: accuracyMeters,
  };
}

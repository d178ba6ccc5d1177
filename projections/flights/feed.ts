import type { FlightEvent } from "#domain/flights/events.js";
import { flightAggregate, isOver, phaseAfter } from "#domain/flights/flight.js";
import type { Placement } from "#domain/flights/placement.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { encodeFrame } from "#infra/sse/frames.js";
import type { Feed } from "#infra/sse/hub.js";
import { timeOf } from "../rows.js";
import { tileViewOf } from "./map-views.js";
import type { Estimate, FlightUpdate } from "./schemas.js";

export function flightFeed(flightId: string): Feed {
  return {
    key: `flight ${flightId}`,
    stream: { kind: flightAggregate.kind, entityId: flightId },
    frameOf(event) {
      const update = flightUpdateOf(event as RecordedEvent<FlightEvent>);
      return update ? encodeFrame({ id: event.cursor, ...update }) : "";
    },
    isOverAfter({ body }) {
      const phase = phaseAfter(body as FlightEvent);
      return phase && isOver(phase);
    },
  };
}

export function flightUpdateOf(recorded: RecordedEvent<FlightEvent>): FlightUpdate | undefined {
  const { body, stamp } = recorded;
  switch (body.type) {
    case "FramePlaced":
      return { event: "frame_processed", data: { ...estimateOf(body.placement), timestamp: timeOf(recorded) } };
    case "FrameRefined":
      return { event: "frame_refined", data: { ...estimateOf(body.placement), refined: true } };
    case "FrameWithdrawn":
      return { event: "frame_withdrawn", data: { frame_id: body.frameId } };
    case "SearchWidened":
      return {
        event: "search_expanded",
        data: { frame_id: body.frameId, grid_size: body.gridSize, status: body.status },
      };
    case "HelpRequested":
      return {
        event: "user_input_needed",
        data: {
          request_id: stamp.eventId,
          frame_id: body.frameId,
          candidate_tiles: body.tiles.map(tileViewOf),
        },
      };
    case "ProcessingBlocked":
      return { event: "processing_blocked", data: { frame_id: body.frameId, reason: body.reason } };
    case "ProcessingResumed":
      return { event: "processing_resumed", data: { frame_id: body.frameId, reason: body.reason } };
    case "PlacingDelayed":
      return { event: "processing_delayed", data: { reason: body.reason } };
    case "WaypointUpdated":
      return { event: "route_api_updated", data: { waypoint_id: body.waypointId, gps: body.gps } };
    case "RouteCompleted":
    case "FlightCompleted":
      return {
        event: body.type === "RouteCompleted" ? "route_completed" : "flight_completed",
        data: {
          frames_total: body.framesTotal,
          frames_placed: body.framesPlaced,
          unplaced: body.unplaced,
        },
      };
    case "FlightFailed":
      return { event: "flight_failed", data: { reason: body.reason } };
    case "FlightDeleted":
      return { event: "flight_deleted", data: { flight_id: recorded.stream.entityId } };
    default:
      return undefined;
  }
}

function estimateOf(placement: Placement): Estimate {
  const { frameId, gps, altitudeMeters, confidence, headingDegrees, accuracyMeters, basis } = placement;
  return {
    frame_id: frameId,
    gps,
    altitude: altitudeMeters,
    confidence,
    heading: headingDegrees,
    accuracy_meters: accuracyMeters,
    ...(basis && { basis }),
  };
}

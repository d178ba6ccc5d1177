import type { Fix } from "#domain/flights/help.js";
import { statusMessage, statusOf } from "#domain/flights/status.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { formatTime } from "#infra/input/time.js";
import type { Flights } from "../commands/flights.js";
import type { FlightPlan } from "./request-schemas.js";
import type { FlightProgress, HelpAccepted, NewFlight } from "./schemas.js";

/** The requests that both HTTP and ZeroMQ take. Each returns its answer as it goes on the wire. */
export interface Answers {
  create(plan: FlightPlan, origin: Origin): Promise<NewFlight>;
  status(flightId: string): Promise<FlightProgress>;
  complete(flightId: string, origin: Origin): Promise<FlightProgress>;
  fix(flightId: string, fix: Fix, origin: Origin): Promise<HelpAccepted>;
  /** Counts a stream among the flight's `active_connections` until the returned function is called. */
  countConnection(flightId: string): () => void;
}

export function createAnswers(flights: Flights, mapAdvice?: string): Answers {
  const connections = new Map<string, number>();

  async function status(flightId: string): Promise<FlightProgress> {
    const flight = await flights.get(flightId);
    const { phase, isPrefetched, framesHandled, framesTotal } = flight;
    return {
      flight_id: flightId,
      status: statusOf(phase, isPrefetched),
      frames_processed: framesHandled,
      frames_placed: framesHandled - flight.unplaced.size,
      frames_total: framesTotal,
      next_expected: framesTotal + 1,
      current_frame: framesHandled || null,
      current_heading: flight.latest?.headingDegrees ?? null,
      blocked: phase === "blocked",
      search_grid_size: framesHandled > 0 ? (flight.gridSize ?? 1) : null,
      has_map: flight.hasMap ?? null,
      active_connections: connections.get(flightId) ?? 0,
      message: statusMessage(flight, mapAdvice),
      created_at: formatTime(flight.createdAtMs),
      updated_at: formatTime(flight.updatedAtMs),
    };
  }

  return {
    status,
    async create(plan, origin) {
      const { flightId, createdAtMs } = await flights.create(plan, origin);
      const message = "The flight is created. Photos can be sent while its map is fetched.";
      return { flight_id: flightId, status: "prefetching", message, created_at: formatTime(createdAtMs) };
    },
    async complete(flightId, origin) {
      await flights.complete(flightId, origin);
      return status(flightId);
    },
    async fix(flightId, fix, origin) {
      const { hasResumed } = await flights.fix(flightId, fix, origin);
      return {
        accepted: true,
        processing_resumed: hasResumed,
        message: `The fix for photo ${fix.frameId} is being applied.`,
      };
    },
    countConnection(flightId) {
      const add = (change: number): void => {
        const count = (connections.get(flightId) ?? 0) + change;
        if (count > 0) connections.set(flightId, count);
        else connections.delete(flightId);
      };
      add(1);
      return () => add(-1);
    },
  };
}

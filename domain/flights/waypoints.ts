import { accept, type Decision } from "../decision.js";
import type { FlightEvent, WaypointEdit } from "./events.js";
import { type Flight, isPlaced } from "./flight.js";

/** A waypoint is one of the rough ones that the flight was created with, or a placed photo. Both count from 1. */
export interface WaypointName {
  kind: "rough" | "frame";
  number: number;
}

export type WaypointUpdate = WaypointEdit & { waypointId: string };

export function waypointIdOf({ kind, number }: WaypointName): string {
  return `${kind}-${number}`;
}

export function parseWaypointId(waypointId: string): WaypointName | undefined {
  const [, kind, number] = /^(rough|frame)-([1-9]\d{0,8})$/.exec(waypointId) ?? [];
  return kind ? { kind: kind as WaypointName["kind"], number: Number(number) } : undefined;
}

export function hasWaypoint(flight: Flight, waypointId: string): boolean {
  const name = parseWaypointId(waypointId);
  if (!name) return false;
  const roughCount = flight.created?.setup.roughWaypoints.length ?? 0;
  return name.kind === "rough" ? name.number <= roughCount : isPlaced(flight, name.number);
}

/** An update to a waypoint that the flight lacks is left out, and the others still count. */
export function updateWaypoints(flight: Flight, updates: WaypointUpdate[]): Decision<FlightEvent> {
  const known = updates.filter(({ waypointId }) => hasWaypoint(flight, waypointId));
  return accept(...known.map((update): FlightEvent => ({ type: "WaypointUpdated", ...update })));
}

import type { Pair } from "#domain/flights/lens.js";
import type { FlightSetup } from "#domain/flights/placement.js";
import { distance, type Plane, planeAround } from "#domain/flights/plane.js";
import { footprintMeters } from "#domain/flights/pose.js";

type Box = [left: number, top: number, right: number, bottom: number];

/** A flight's setup, in the plane around its start. */
export class Site {
  readonly plane: Plane;
  /** The ground along a photo's long side, and the camera's height, as stated or measured. */
  readonly footprint: number;
  readonly height: number;
  /** The start, and then the rough waypoints. */
  readonly route: Pair[];
  readonly #fences: Box[];

  constructor(readonly setup: FlightSetup) {
    const plane = planeAround(setup.start);
    const worldWidth = plane.atTile([1, 0], 0)[0] - plane.atTile([0, 0], 0)[0];
    this.plane = plane;
    this.footprint = footprintMeters(setup);
    this.height = setup.altitudeMeters;
    this.route = [setup.start, ...setup.roughWaypoints].map((point) => plane.at(point));
    this.#fences = setup.geofences.flatMap(({ north_west, south_east }): Box[] => {
      const [[left, top], [, bottom]] = [plane.at(north_west), plane.at(south_east)];
      const degrees = south_east.lon - north_west.lon;
      const width = ((degrees < 0 ? degrees + 360 : degrees) / 360) * worldWidth;
      // A fence that is wide enough comes round to the start from the other side.
      return [left, left - worldWidth].map((edge) => [edge, top, edge + width, bottom]);
    });
  }

  get isFenced(): boolean {
    return this.#fences.length > 0;
  }

  /** The nearest place within the geofences. */
  confine(at: Pair): Pair {
    const places = this.#fences.map(
      ([left, top, right, bottom]): Pair => [
        Math.max(left, Math.min(right, at[0])),
        Math.max(top, Math.min(bottom, at[1])),
      ],
    );
    return places.reduce((best, place) => (distance(place, at) < distance(best, at) ? place : best), places[0] ?? at);
  }

  allows(at: Pair, margin = 0): boolean {
    return distance(this.confine(at), at) <= margin;
  }
}

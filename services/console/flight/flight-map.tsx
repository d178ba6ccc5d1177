import * as L from "leaflet";
import type { VNode } from "preact";
import { useCallback, useMemo } from "preact/hooks";
import type { Photo } from "#projections/console/flights.js";
import type { FlightNow } from "../../gateway/console/flight-routes.js";
import { adjust, useAddress } from "../data/address.js";
import { counted } from "../parts/format.js";
import { Panel } from "../parts/page.js";
import { nearest } from "../session/atlas-layout.js";
import { Ground } from "./ground.js";
import { nearStart, paintFlight, pixelsOn, type Sighting } from "./painting.js";
import type { Paint } from "./pane.js";

const PICK_PIXELS = 40;

interface FlightMapProps {
  flightId: string;
  flight: FlightNow;
  chosen?: Photo;
  objects?: Sighting[];
}

function boundsOf(flight: FlightNow): L.LatLngBounds {
  const corners = flight.photos.flatMap(({ estimate }) => estimate?.footprint ?? []);
  return L.latLngBounds(
    corners.length > 0 ? corners.map((corner) => nearStart(corner, flight)) : [[flight.start.lat, flight.start.lon]],
  );
}

export function FlightMap({ flightId, flight, chosen, objects }: FlightMapProps): VNode {
  const hasFootprints = useAddress().query.footprints !== "off";
  const bounds = useMemo(() => boundsOf(flight), [flight]);
  const paint: Paint = useCallback(
    (pen, map) => paintFlight(pen, map, { flight, hasFootprints, chosen, objects }),
    [flight, hasFootprints, chosen, objects],
  );

  function pick(place: L.LatLng, map: L.Map): void {
    const [pixelOf, picked] = [pixelsOn(map, flight), map.latLngToContainerPoint(place)];
    const spots = flight.photos.map(({ estimate }) => estimate && pixelOf(estimate.gps));
    const index = nearest(spots, (spot) =>
      picked.distanceTo(spot) < PICK_PIXELS ? picked.distanceTo(spot) : Infinity,
    );
    adjust({ photo: flight.photos[index]?.frame_id });
  }

  const tools = (
    <ul class="legend bare">
      <li>
        <i class="key track" /> Track
      </li>
      {objects && objects.length > 0 && (
        <li>
          <i class="key object" /> {counted(objects.length, "object")}
        </li>
      )}
      <li>
        <label class="row">
          <input
            type="checkbox"
            checked={hasFootprints}
            onChange={() => adjust({ footprints: hasFootprints ? "off" : undefined })}
          />
          Footprints
        </label>
      </li>
    </ul>
  );
  return (
    <Panel title="Map" tools={tools}>
      <Ground flightId={flightId} zoom={flight.zoom + 1} bounds={bounds} paint={paint} onPick={pick} />
    </Panel>
  );
}

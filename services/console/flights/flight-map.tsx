import * as L from "leaflet";
import type { VNode } from "preact";
import { useCallback, useMemo } from "preact/hooks";
import type { FlightDetail, Photo } from "#projections/flights/console-schemas.js";
import { adjust, linkWith, useAddress } from "../data/address.js";
import { api } from "../data/http.js";
import { nearest, type Point } from "../microscopes/atlas-layout.js";
import { useWork } from "../parts/action.js";
import { counted } from "../parts/format.js";
import { Notice, Panel } from "../parts/page.js";
import { Ground } from "./ground.js";
import type { GroundObject } from "./objects.js";
import { nearStart, paintFlight, paintPin, pixelsOn } from "./painting.js";
import type { Paint } from "./pane.js";

/** How near a click must come. */
const [OBJECT_PIXELS, PHOTO_PIXELS] = [10, 40];
/** The first view of a mosaic decodes every photo, so a larger flight shows it only on request. */
const MOSAIC_UNASKED_PHOTOS = 300;
/** While photos are being placed, the mosaic is drawn again after so many. */
const MOSAIC_STRIDE = 25;

interface FlightMapProps {
  flightId: string;
  flight: FlightDetail;
  chosen?: Photo;
  objects: GroundObject[];
}

function boundsOf(flight: FlightDetail): L.LatLngBounds {
  const corners = flight.photos.flatMap(({ estimate }) => estimate?.footprint ?? []);
  return L.latLngBounds(
    corners.length > 0 ? corners.map((corner) => nearStart(corner, flight)) : [[flight.start.lat, flight.start.lon]],
  );
}

export function FlightMap({ flightId, flight, chosen, objects }: FlightMapProps): VNode {
  const { query } = useAddress();
  const adding = useWork();
  const hasFootprints = query.footprints !== "off";
  const isSmallAndDone = flight.status === "completed" && flight.frames_placed <= MOSAIC_UNASKED_PHOTOS;
  const hasMosaic = query.mosaic ? query.mosaic === "on" : isSmallAndDone;
  const mosaicVersion =
    flight.status === "processing" ? `${Math.floor(flight.frames_placed / MOSAIC_STRIDE)}` : `${flight.latest}`;
  const pinned = objects.find(({ id }) => String(id) === query.object);
  const bounds = useMemo(() => boundsOf(flight), [flight]);
  const paint: Paint = useCallback(
    (pen, map) => {
      paintFlight(pen, map, { flight, hasFootprints, chosen, objects });
      if (pinned) paintPin(pen, pixelsOn(map, flight)(pinned.place));
    },
    [flight, hasFootprints, chosen, objects, pinned],
  );

  function pick(place: L.LatLng, map: L.Map): void {
    if (query.add) {
      const body = { verdict: "added", label: query.add, gps: { lat: place.lat, lon: place.wrap().lng } } as const;
      const add = () => api.request("POST /flights/:flight_id/reviews", { params: { flight_id: flightId }, body });
      void adding.start(add, `Added one ${query.add}.`);
      adjust({ add: undefined });
      return;
    }
    const [pixelOf, picked] = [pixelsOn(map, flight), map.latLngToContainerPoint(place)];
    const closest = (spots: (Point | null)[], reach: number): number =>
      nearest(spots, (spot) => (picked.distanceTo(spot) < reach ? picked.distanceTo(spot) : Infinity));
    const object =
      objects[
        closest(
          objects.map(({ place }) => pixelOf(place)),
          OBJECT_PIXELS,
        )
      ];
    const photo =
      flight.photos[
        closest(
          flight.photos.map(({ estimate }) => estimate && pixelOf(estimate.gps)),
          PHOTO_PIXELS,
        )
      ];
    adjust({ object: object?.id, photo: object?.frameId ?? photo?.frame_id });
  }

  const tools = (
    <ul class="legend bare">
      <li>
        <i class="key track" /> Track
      </li>
      {objects.length > 0 && (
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
      <li>
        <label class="row">
          <input type="checkbox" checked={hasMosaic} onChange={() => adjust({ mosaic: hasMosaic ? "off" : "on" })} />
          Mosaic
        </label>
      </li>
    </ul>
  );
  return (
    <Panel title="Map" tools={tools}>
      {query.add && (
        <Notice tone="warn">
          Click on the map where the {query.add} is. <a href={linkWith({ add: undefined })}>Cancel</a>
        </Notice>
      )}
      <Ground
        flightId={flightId}
        zoom={flight.zoom + 1}
        bounds={bounds}
        paint={paint}
        mosaicVersion={hasMosaic ? mosaicVersion : undefined}
        onPick={pick}
      />
    </Panel>
  );
}

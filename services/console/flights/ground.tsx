import type * as L from "leaflet";
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { MAX_ZOOM } from "#domain/maps/mercator.js";
import type { ImageryLevel } from "#projections/maps/schemas.js";
import { useCell } from "../data/cell.js";
import { pathTo } from "../data/http.js";
import { connection } from "../data/live.js";
import { useData } from "../data/use-data.js";
import { creditOf, Imagery, includeImagery, isImport } from "./imagery.js";
import { MosaicLayer } from "./mosaic.js";
import { type Paint, Pane } from "./pane.js";

const SCALE_PIXELS = 100;

interface GroundProps {
  flightId: string;
  /** The highest zoom to use when the view is fitted to `bounds`. */
  zoom: number;
  /** The view follows these as they change, until the person moves it. */
  bounds: L.LatLngBounds;
  paint: Paint;
  /** Shows the mosaic, and draws it again whenever this changes. */
  mosaicVersion?: string;
  onPick(place: L.LatLng, map: L.Map): void;
  children?: ComponentChildren;
}

/** The imagery around a flight. */
export function Ground({ flightId, zoom, bounds, paint, mosaicVersion, onPick, children }: GroundProps): VNode {
  const params = { flight_id: flightId };
  const stored = useData(pathTo("GET /console/flights/:flight_id/imagery", { params }), { topics: ["tiles"] });
  const levels = useRef<ImageryLevel[]>([]);
  levels.current = stored.value?.items ?? [];
  const wanted = includeImagery(bounds, levels.current);
  const [imagery] = useState(() => new Imagery(() => levels.current));
  const [map, setMap] = useState<L.Map>();
  const [scale, setScale] = useState({ meters: 0, pixels: 0 });
  const [size, setSize] = useState("");
  const view = useRef<"following" | "fitting" | "moved">("following");
  const [isLive, isKnown] = [useCell(connection) === "live", Boolean(stored.value ?? stored.error)];

  function fit(shown: L.Map): void {
    view.current = "fitting";
    shown.fitBounds(wanted, { maxZoom: zoom, padding: [30, 30], animate: false });
    view.current = "following";
  }

  function setUp(made: L.Map): void {
    made.on("movestart", () => {
      if (view.current === "following") view.current = "moved";
    });
    made.on("moveend", () => setScale(scaleOf(made)));
    made.on("resize", () => setSize(made.getSize().toString()));
    fit(made);
    setMap(made);
  }

  useEffect(() => {
    if (map && view.current === "following") fit(map);
  }, [map, size, wanted.toBBoxString()]);
  useEffect(() => {
    if (map && isKnown) map.hasLayer(imagery) ? imagery.redraw() : imagery.addTo(map);
  }, [
    map,
    isKnown,
    levels.current.length > 0,
    JSON.stringify(levels.current.filter(({ sources }) => sources.some(isImport))),
  ]);
  useEffect(() => {
    if (isLive) imagery.retryFailed();
  }, [isLive]);
  useEffect(() => {
    const layer = map && mosaicVersion && isLive ? new MosaicLayer(flightId).addTo(map) : undefined;
    return () => layer?.remove();
  }, [map, mosaicVersion, isLive]);

  return (
    <Pane
      label="Map"
      options={{ minZoom: 2, zoomSnap: 0.25, maxZoom: MAX_ZOOM }}
      setUp={setUp}
      fit={fit}
      paint={paint}
      onPick={onPick}
    >
      <span class="pane-note left">
        <i class="ruler" style={{ width: `${scale.pixels}px` }} />
        {scale.meters < 1000 ? `${scale.meters} m` : `${scale.meters / 1000} km`}
      </span>
      {isKnown && (
        <span class="pane-note right">
          {mosaicVersion && "The mosaic assumes flat ground, and is no orthophoto. "}
          {stored.error?.message ?? creditOf(levels.current)}
        </span>
      )}
      {children}
    </Pane>
  );
}

/** A round length, and how long it is on the screen. */
function scaleOf(map: L.Map): { meters: number; pixels: number } {
  const centre = map.getCenter();
  const most = map.distance(centre, map.unproject(map.project(centre).add([SCALE_PIXELS, 0])));
  const power = 10 ** Math.floor(Math.log10(most));
  const meters = ([5, 2].find((step) => step * power <= most) ?? 1) * power;
  return { meters, pixels: (SCALE_PIXELS * meters) / most };
}

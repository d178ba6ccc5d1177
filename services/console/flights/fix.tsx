import * as L from "leaflet";
import type { VNode } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import type { FlightDetail, Photo, Place } from "#projections/flights/console-schemas.js";
import { adjust, linkWith } from "../data/address.js";
import { api, pathTo } from "../data/http.js";
import { useImage } from "../data/use-data.js";
import { useWork } from "../parts/action.js";
import { Field } from "../parts/fields.js";
import { whole } from "../parts/format.js";
import { Loaded, Notice, Panel } from "../parts/page.js";
import { Ground } from "./ground.js";
import { nearStart, paintFlight, paintGuess, paintPin, pixelsOn } from "./painting.js";
import { type Paint, Pane } from "./pane.js";

type Pair = [number, number];

const SUSPICIOUS_METERS = 50_000;

/** Two numbers with a comma or a space between, which is how map sites give a place. */
function parsePair(text: string): Pair | undefined {
  const numbers = text
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map(Number);
  return numbers.length === 2 && numbers.every(Number.isFinite) ? (numbers as Pair) : undefined;
}

function likelyPlaceOf(photo: Photo, { photos, start }: FlightDetail): Place {
  const before = photos.findLast(({ frame_id, estimate }) => estimate && frame_id < photo.frame_id);
  return photo.guess ?? photo.estimate?.gps ?? before?.estimate?.gps ?? [start.lat, start.lon];
}

/** A person points at one spot in the photo, and at the same spot on the map. */
export function Fix({ flightId, flight, photo }: { flightId: string; flight: FlightDetail; photo: Photo }): VNode {
  const [pixelText, setPixelText] = useState("");
  const [placeText, setPlaceText] = useState("");
  const [failure, setFailure] = useState<string>();
  const { isBusy, start } = useWork(setFailure);
  const submitButton = useRef<HTMLButtonElement>(null);
  const warnedAbout = useRef("");
  const [pixel, place] = [parsePair(pixelText), parsePair(placeText)];
  const params = { flight_id: flightId, frame_id: photo.frame_id };
  const image = useImage(pathTo("GET /flights/:flight_id/frames/:frame_id/photo", { params }));
  const likely = useMemo(() => nearStart(likelyPlaceOf(photo, flight), flight), []);

  async function send(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    if (!pixel)
      return setFailure(
        pixelText.trim() ? "Give the pixel as two numbers, such as 320, 240." : "Mark the spot in the photo first.",
      );
    if (!place)
      return setFailure(
        placeText.trim() ? "Give the place as two numbers, such as -40.25, 130.5." : "Mark the spot on the map first.",
      );
    const offMeters = L.latLng(place).distanceTo(likely);
    if (offMeters > SUSPICIOUS_METERS && warnedAbout.current !== placeText) {
      warnedAbout.current = placeText;
      return setFailure(
        `That is ${whole(Math.round(offMeters / 1000))} km from the best guess. Check the signs and the order, or send it again.`,
      );
    }
    const satellite_gps = { lat: place[0], lon: place[1] };
    const body = { frame_id: photo.frame_id, uav_pixel: pixel, satellite_gps, replace: Boolean(photo.estimate) };
    const post = () => api.request("POST /flights/:flight_id/user-fix", { params, body });
    if (await start(post, `The fix for photo ${photo.frame_id} is being applied.`))
      adjust({ fix: undefined, photo: photo.frame_id });
  }

  const paintMap: Paint = (pen, map) => {
    paintFlight(pen, map, { flight, hasFootprints: false });
    paintGuess(pen, pixelsOn(map, flight)(likely));
    if (place) paintPin(pen, pixelsOn(map, flight)(place));
  };
  function pickPlace(picked: L.LatLng): void {
    const { lat, lng } = picked.wrap();
    setPlaceText(`${lat.toFixed(7)}, ${lng.toFixed(7)}`);
    if (pixel) submitButton.current?.focus({ preventScroll: true });
  }

  return (
    <>
      <div class="columns fixing">
        <Panel title={`1. Click a landmark in photo ${photo.frame_id}`} tools={<small>{photo.name}</small>}>
          <Loaded data={image}>
            {(url) => (
              <PhotoPane url={url} size={photo.size} pixel={pixel} onPick={(at) => setPixelText(at.join(", "))} />
            )}
          </Loaded>
        </Panel>
        <Panel title="2. Click the same spot on the map" tools={<small>The dashed ring is the best guess.</small>}>
          <Ground
            flightId={flightId}
            zoom={flight.zoom}
            bounds={L.latLngBounds([likely])}
            paint={paintMap}
            onPick={pickPlace}
          />
        </Panel>
      </div>
      <form class="panel fix-form" onSubmit={send}>
        <Field
          label="Pixel (x, y)"
          value={pixelText}
          onInput={({ currentTarget }) => setPixelText(currentTarget.value)}
        />
        <Field
          label="Latitude, longitude"
          value={placeText}
          onInput={({ currentTarget }) => setPlaceText(currentTarget.value)}
        />
        <small>By keyboard: arrows move, + and − zoom, Enter marks the centre.</small>
        <a class="button" href={linkWith({ fix: undefined })}>
          Back
        </a>
        <button ref={submitButton} type="submit" class="primary" aria-busy={isBusy}>
          Send the fix
        </button>
      </form>
      {failure && <Notice tone="bad">{failure}</Notice>}
    </>
  );
}

interface PhotoPaneProps {
  url: string;
  size: Pair;
  pixel?: Pair;
  onPick(pixel: Pair): void;
}

/** On Leaflet's plain plane a pixel (x, y) lies at latitude -y and longitude x. */
function PhotoPane({ url, size: [width, height], pixel, onPick }: PhotoPaneProps): VNode {
  const bounds = L.latLngBounds([-height, 0], [0, width]);
  const fit = (map: L.Map): void => void map.fitBounds(bounds, { animate: false });
  return (
    <Pane
      label="Photo"
      options={{ crs: L.CRS.Simple, minZoom: -6, maxZoom: 3, zoomSnap: 0 }}
      setUp={(map) => {
        fit(map);
        L.imageOverlay(url, bounds).addTo(map);
      }}
      fit={fit}
      paint={(pen, map) => {
        const at = pixel && map.latLngToContainerPoint([-pixel[1], pixel[0]]);
        if (at) paintPin(pen, [at.x, at.y]);
      }}
      onPick={(at) => bounds.contains(at) && onPick([Math.round(at.lng), Math.round(-at.lat)])}
    />
  );
}

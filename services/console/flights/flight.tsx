import type { VNode } from "preact";
import type { FlightDetail } from "#projections/flights/console-schemas.js";
import type { ExportFormat } from "#projections/flights/schemas.js";
import { go, linkTo, linkWith, useAddress } from "../data/address.js";
import { api, download, pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { Action, Rename } from "../parts/action.js";
import { counted, figure, NONE, whole } from "../parts/format.js";
import { Heading, Loaded, Notice, Stat } from "../parts/page.js";
import { Fix } from "./fix.js";
import { FlightMap } from "./flight-map.js";
import { useFindings } from "./objects.js";
import { Lists, PhotoDetails } from "./photos.js";
import { FlightBadge, MapNotice } from "./status.js";
import { Upload } from "./upload.js";

const TRAIL: [string, string][] = [["Flights", linkTo(["flights"])]];
const EXPORTS: [format: ExportFormat, label: string][] = [
  ["geojson", "GeoJSON"],
  ["csv", "CSV"],
  ["kml", "KML"],
  ["geo.txt", "geo.txt"],
  ["footprints.geojson", "Footprints"],
  ["gaps.geojson", "Gaps"],
];
/** Estimates are stamped by whichever server made them, and their clocks may differ. */
const CLOCK_SLACK_MS = 5000;

/** After the first time, reads only the photos that have moved. */
async function loadFlight(
  params: { flight_id: string },
  signal: AbortSignal,
  before?: FlightDetail,
): Promise<FlightDetail> {
  const since = before?.latest ? new Date(Date.parse(before.latest) - CLOCK_SLACK_MS).toISOString() : undefined;
  const now = await api.request("GET /console/flights/:flight_id", { params, query: { since }, signal });
  if (!before || !since) return now;
  const byNumber = new Map([...before.photos, ...now.photos].map((photo) => [photo.frame_id, photo]));
  const photos = [...byNumber.values()].sort((a, b) => a.frame_id - b.frame_id);
  // A gap means that the clocks differ by more, or that the server was restored from a backup.
  const isComplete =
    photos.length === photos.at(-1)?.frame_id && now.latest !== null && photos.length >= now.frames_processed;
  return isComplete ? { ...now, photos } : loadFlight(params, signal);
}

export function FlightView({ flightId }: { flightId: string }): VNode {
  const params = { flight_id: flightId };
  const data = useData(pathTo("GET /console/flights/:flight_id", { params }), {
    topics: [`flight/${flightId}`, "tiles"],
    load: (signal, before) => loadFlight(params, signal, before),
  });
  const findings = useFindings(flightId);
  const { query } = useAddress();
  const [flight, mayOperate] = [data.value, useMay("operator")];
  const findPhoto = (text?: string) => flight?.photos.find(({ frame_id }) => String(frame_id) === text);
  const [chosen, toFix] = [findPhoto(query.photo), mayOperate && findPhoto(query.fix)];

  function exportAs(format: ExportFormat): Promise<void> {
    const name = format === "geo.txt" ? format : `${flight?.name}.${format}`;
    return download(pathTo("GET /flights/:flight_id/export", { params, query: { format } }), name);
  }

  return (
    <>
      <Heading title={flight?.name ?? "Flight"} trail={TRAIL} beside={flight && <FlightBadge {...flight} />}>
        {flight && flight.frames_processed > 0 && (
          <>
            <small>Export</small>
            <div class="joined">
              {EXPORTS.map(([format, label]) => (
                <Action key={format} label={label} name={`Export ${label}`} run={() => exportAs(format)} />
              ))}
            </div>
          </>
        )}
        {flight && mayOperate && <Housekeeping flightId={flightId} flight={flight} />}
      </Heading>
      <Loaded data={data}>
        {(flight) =>
          toFix ? (
            <Fix key={toFix.frame_id} flightId={flightId} flight={flight} photo={toFix} />
          ) : (
            <>
              <Figures {...flight} />
              <ProblemNotice flightId={flightId} flight={flight} />
              <MapNotice {...flight} />
              <div class="columns with-aside">
                <FlightMap flightId={flightId} flight={flight} chosen={chosen} objects={findings.counted} />
                <div class="stack">
                  {chosen && <PhotoDetails flightId={flightId} photo={chosen} />}
                  {mayOperate && flight.takes_photos && <Upload key="upload" flightId={flightId} flight={flight} />}
                  <Lists flightId={flightId} flight={flight} findings={findings} />
                </div>
              </div>
            </>
          )
        }
      </Loaded>
    </>
  );
}

function Housekeeping({ flightId, flight: { name, frames_total } }: { flightId: string; flight: FlightDetail }): VNode {
  const params = { flight_id: flightId };
  async function remove(): Promise<void> {
    await api.request("DELETE /flights/:flight_id", { params });
    go(linkTo(["flights"]));
  }
  return (
    <>
      <Rename
        what="flight"
        name={name}
        run={(given) => api.request("PUT /flights/:flight_id/name", { params, body: { name: given } })}
      />
      <Action label="Delete" kind="danger" question={`Delete ${name}?`} run={remove} done={`${name} is deleted.`}>
        <p>
          Its {counted(frames_total, "photo")}, their places and its objects go for good. Only the log keeps its
          history.
        </p>
      </Action>
    </>
  );
}

function Figures({ frames_total, frames_processed, frames_placed, photos, altitude }: FlightDetail): VNode {
  const accuracies = photos.flatMap(({ estimate }) => estimate?.accuracy_meters ?? []).sort((a, b) => a - b);
  const median = accuracies[accuracies.length >> 1];
  return (
    <dl class="stats small">
      <Stat label="Uploaded">{whole(frames_total)}</Stat>
      <Stat label="Placed">{whole(frames_placed)}</Stat>
      <Stat label="Unplaced">{whole(frames_processed - frames_placed)}</Stat>
      <Stat label="Waiting">{whole(frames_total - frames_processed)}</Stat>
      <Stat label="Accuracy, median">{median === undefined ? NONE : `± ${median.toFixed(1)} m`}</Stat>
      <Stat label="Stated altitude">{figure(altitude)} m</Stat>
    </dl>
  );
}

function ProblemNotice({
  flightId,
  flight: { status, message, asks_about, is_hindered },
}: {
  flightId: string;
  flight: FlightDetail;
}): VNode | null {
  const [mayOperate, isStuck] = [useMay("operator"), status === "blocked" || status === "failed"];
  if (!is_hindered) return null;
  return (
    <Notice tone={status === "failed" ? "bad" : "warn"}>
      <div class="row apart">
        <span>{message}</span>
        {mayOperate && isStuck && (
          <div class="row">
            <Action
              label={status === "failed" ? "Try again" : "Skip"}
              run={() => api.request("POST /flights/:flight_id/skip", { params: { flight_id: flightId } })}
              done="The flight goes on."
            />
            {asks_about !== null && (
              <a class="button primary" href={linkWith({ fix: asks_about })}>
                Fix photo {asks_about}
              </a>
            )}
          </div>
        )}
      </div>
    </Notice>
  );
}

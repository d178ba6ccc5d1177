import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { FlightJobView, ObjectFeature } from "#projections/detection/schemas.js";
import type { Place } from "#projections/flights/console-schemas.js";
import { linkWith, useAddress } from "../data/address.js";
import { api, download, pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { Action } from "../parts/action.js";
import { percent } from "../parts/format.js";
import { Empty, Notice } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";

const PAGE = 50;
const NAMED_FAILURES = 10;

export interface GroundObject extends Pick<ObjectFeature["properties"], "label" | "confidence"> {
  id: number;
  place: Place;
  /** One of the photos that show it. */
  frameId?: number;
}

export interface Findings {
  job?: FlightJobView;
  objects: GroundObject[];
  failure?: string;
}

function toGroundObject({ id, geometry, properties: { label, confidence, frameIds } }: ObjectFeature): GroundObject {
  const [lon, lat] = geometry.coordinates;
  return { id, label, confidence, place: [lat, lon], frameId: frameIds[0] };
}

export function useFindings(flightId: string): Findings {
  const [params, topics] = [{ flight_id: flightId }, [`flight-detection/${flightId}`]];
  const job = useData(pathTo("GET /flights/:flight_id/detect", { params }), { topics });
  const path = job.value?.detectionCount ? pathTo("GET /flights/:flight_id/objects", { params }) : undefined;
  // Objects move with the photos that show them.
  const found = useData(path, { topics: [...topics, `flight/${flightId}`] });
  const objects = useMemo(() => found.value?.features.map(toGroundObject) ?? [], [found.value]);
  return { job: job.value, objects, failure: job.value?.errorMessage ?? (found.error ?? job.error)?.message };
}

export function ObjectList({ flightId, job, objects, failure }: Findings & { flightId: string }): VNode {
  const { after = "0", object: chosen } = useAddress().query;
  const later = objects.filter(({ id }) => id > Number(after));
  const [params, isRunning, mayOperate] = [{ flight_id: flightId }, job?.state === "running", useMay("operator")];
  const failed = job?.failedPhotos ?? [];
  const start = () => api.request("POST /flights/:flight_id/detect", { params, body: {} });
  const stop = () => api.request("DELETE /flights/:flight_id/detect", { params });
  return (
    <>
      {failure && <Notice tone="bad">{failure}</Notice>}
      {failed.length > 0 && (
        <Notice tone="bad">
          Not searched:{" "}
          {failed.slice(0, NAMED_FAILURES).map(({ frameId, name, errorMessage }) => (
            <span key={frameId}>
              <a href={linkWith({ photo: frameId })} title={errorMessage}>
                {name}
              </a>{" "}
            </span>
          ))}
          {failed.length > NAMED_FAILURES && `and ${failed.length - NAMED_FAILURES} more`}
        </Notice>
      )}
      {objects.length === 0 ? (
        <Empty title={isRunning ? "Looking" : job?.state === "finished" ? "Nothing was found" : "No objects yet"}>
          An operator can run the detection model over the placed photos.
        </Empty>
      ) : (
        <div class="scroller">
          <Table
            rows={later.slice(0, PAGE)}
            keyOf={({ id }) => id}
            isChosen={({ id }) => String(id) === chosen}
            columns={[
              ["No.", ({ id }) => id, "number"],
              [
                "Object",
                ({ id, label, frameId }) => <a href={linkWith({ object: id, photo: frameId })}>{label}</a>,
                "wide",
              ],
              ["Confidence", ({ confidence }) => percent(confidence), "number"],
            ]}
          />
          <Pager next={later.length > PAGE ? String(later[PAGE - 1]?.id) : null} labels={["First", "Next"]} />
        </div>
      )}
      <footer class="pager">
        {isRunning && <progress aria-label="Photos searched" value={job?.percent} max={100} />}
        {objects.length > 0 && (
          <Action
            label="Export"
            name="Export the objects"
            run={() => download(pathTo("GET /flights/:flight_id/objects", { params }), "objects.geojson")}
          />
        )}
        {mayOperate && <Action label={isRunning ? "Stop" : "Detect objects"} run={isRunning ? stop : start} />}
      </footer>
    </>
  );
}

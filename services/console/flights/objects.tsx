import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { countByLabel } from "#domain/detection/reviews.js";
import type { FlightJobView, ObjectFeature } from "#projections/detection/schemas.js";
import type { Place } from "#projections/flights/console-schemas.js";
import { adjust, linkWith, useAddress } from "../data/address.js";
import { api, download, pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { configIn, SearchFields, StoppedNotice, StopSearch } from "../detection/search-fields.js";
import type { Fields, Once } from "../parts/action.js";
import { Action } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { Field } from "../parts/fields.js";
import { counted, percent, whole } from "../parts/format.js";
import { Empty, Facts, Notice } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";

const PAGE = 50;
const NAMED_FAILURES = 10;

export interface GroundObject
  extends Pick<ObjectFeature["properties"], "label" | "confidence" | "review" | "sightings"> {
  id: number;
  place: Place;
  /** One of the photos that show it. */
  frameId?: number;
}

export interface Findings {
  job?: FlightJobView;
  objects: GroundObject[];
  /** Without the rejected. */
  counted: GroundObject[];
  failure?: string;
}

function toGroundObject({ id, geometry, properties }: ObjectFeature): GroundObject {
  const [lon, lat] = geometry.coordinates;
  return { ...properties, id, place: [lat, lon], frameId: properties.frameIds[0] };
}

export function useFindings(flightId: string): Findings {
  const [params, topics] = [{ flight_id: flightId }, [`flight-detection/${flightId}`]];
  const job = useData(pathTo("GET /flights/:flight_id/detect", { params }), { topics });
  const path = pathTo("GET /flights/:flight_id/objects", { params, query: { rejected: "true" } });
  // Objects move with the photos that show them.
  const found = useData(path, { topics: [...topics, `flight/${flightId}`] });
  const objects = useMemo(() => found.value?.features.map(toGroundObject) ?? [], [found.value]);
  const counted = useMemo(() => objects.filter(({ review }) => review !== "rejected"), [objects]);
  return { job: job.value, objects, counted, failure: job.value?.errorMessage ?? (found.error ?? job.error)?.message };
}

export function ObjectList({ flightId, job, objects, failure }: Findings & { flightId: string }): VNode {
  const { after = "0", object: chosen } = useAddress().query;
  const later = objects.filter(({ id }) => id > Number(after));
  const [params, isRunning, mayOperate] = [{ flight_id: flightId }, job?.state === "running", useMay("operator")];
  const failed = job?.failedPhotos ?? [];
  const start = (fields: Fields, once: Once) =>
    api.request("POST /flights/:flight_id/detect", { params, body: configIn(fields, job?.config), ...once });
  const stop = () => api.request("DELETE /flights/:flight_id/detect", { params });
  const review = (verdict: "confirmed" | "rejected", { sightings: [sighting] }: GroundObject) =>
    api.request("POST /flights/:flight_id/reviews", { params, body: { verdict, sighting } });
  const reviewOf = (object: GroundObject): VNode => (
    <div class="row end">
      {object.review && <Badge status={object.review} tone={object.review === "rejected" ? "bad" : "good"} />}
      {mayOperate && (object.review ?? "rejected") === "rejected" && (
        <Action label="Confirm" name={`Confirm object ${object.id}`} run={() => review("confirmed", object)} />
      )}
      {mayOperate && object.review !== "rejected" && (
        <Action label="Reject" name={`Reject object ${object.id}`} run={() => review("rejected", object)} />
      )}
    </div>
  );
  const counts = countByLabel(objects);
  return (
    <>
      {counts.length > 0 && <Facts of={counts.map(({ label, count }) => [label, whole(count)])} />}
      {job?.state === "stopped" && <StoppedNotice percent={job.percent} />}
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
          {mayOperate ? "Choose Detect objects to run" : "An operator can run"} the model over the placed photos.
        </Empty>
      ) : (
        <div class="scroller">
          <Table
            rows={later.slice(0, PAGE)}
            keyOf={({ id }) => id}
            isChosen={({ id }) => String(id) === chosen}
            columns={[
              [
                "Object",
                ({ id, label, frameId, confidence }) => (
                  <>
                    <a href={linkWith({ object: id, photo: frameId })}>{label}</a>
                    <small class="block">
                      No. {id} · {percent(confidence)}
                    </small>
                  </>
                ),
                "wide",
              ],
              ["Review", reviewOf, "actions"],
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
        {mayOperate && (
          <Action
            label="Add"
            name="Add an object"
            question="Add an object that was missed"
            answer="Choose its place"
            run={async ({ label }) => adjust({ add: label })}
          >
            <Field label="What it is" name="label" defaultValue={counts[0]?.label} required />
          </Action>
        )}
        {mayOperate && isRunning && <StopSearch run={stop} />}
        {mayOperate && !isRunning && (
          <Action label="Detect objects" question="Search the placed photos?" answer="Search" run={start}>
            {objects.length > 0 && (
              <p>
                What it finds takes the place of the {counted(objects.length, "object")} here. Export them first to keep
                them. What people have confirmed, rejected or added stays.
              </p>
            )}
            <SearchFields config={job?.config} knowsGround />
          </Action>
        )}
      </footer>
    </>
  );
}

import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { FlightJobView } from "#projections/detection/flight-objects.js";
import type { Place } from "#projections/flights/console-schemas.js";
import { linkWith, useAddress } from "../data/address.js";
import { ask, download, route } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { Action } from "../parts/action.js";
import { percent } from "../parts/format.js";
import { Empty, Notice } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";

const PAGE = 50;

interface Feature {
  id: number;
  geometry: { coordinates: [lon: number, lat: number] };
  properties: { label: string; confidence: number; frameIds: number[] };
}

export interface GroundObject extends Pick<Feature["properties"], "label" | "confidence"> {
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

export function useFindings(flightId: string): Findings {
  const topics = [`flight-detection/${flightId}`];
  const job = useData<FlightJobView>(route`/flights/${flightId}/detect`, { topics });
  // Objects move with the photos that show them.
  const found = useData<{ features: Feature[] }>(
    job.value?.detectionCount ? route`/flights/${flightId}/objects` : undefined,
    {
      topics: [...topics, `flight/${flightId}`],
    },
  );
  const objects = useMemo(
    () =>
      (found.value?.features ?? []).map(
        ({
          id,
          geometry: {
            coordinates: [lon, lat],
          },
          properties: { label, confidence, frameIds },
        }): GroundObject => ({
          id,
          label,
          confidence,
          place: [lat, lon],
          frameId: frameIds[0],
        }),
      ),
    [found.value],
  );
  return { job: job.value, objects, failure: job.value?.errorMessage ?? (found.error ?? job.error)?.message };
}

export function ObjectList({ flightId, job, objects, failure }: Findings & { flightId: string }): VNode {
  const { after = "0", object: chosen } = useAddress().query;
  const later = objects.filter(({ id }) => id > Number(after));
  const [path, isRunning, mayOperate] = [
    route`/flights/${flightId}/detect`,
    job?.state === "running",
    useMay("operator"),
  ];
  return (
    <>
      {failure && <Notice tone="bad">{failure}</Notice>}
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
            run={() => download(route`/flights/${flightId}/objects`, "objects.geojson")}
          />
        )}
        {mayOperate && (
          <Action label={isRunning ? "Stop" : "Detect objects"} run={() => ask(isRunning ? "DELETE" : "POST", path)} />
        )}
      </footer>
    </>
  );
}

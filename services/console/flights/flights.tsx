import type { VNode } from "preact";
import { go, linkTo, useAddress } from "../data/address.js";
import { api, pathTo } from "../data/http.js";
import { useIsLimited, useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { Action, type Fields } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { Field } from "../parts/fields.js";
import { whole } from "../parts/format.js";
import { Empty, Heading, Loaded, Time } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";

const NUMBER_FIELDS = {
  lat: "Start latitude",
  lon: "Start longitude",
  altitude: "Height above ground (m)",
  focal_length: "Focal length (mm)",
  sensor_width: "Sensor width (mm)",
  sensor_height: "Sensor height (mm)",
  resolution_width: "Photo width (pixels)",
  resolution_height: "Photo height (pixels)",
};

async function createFlight(fields: Fields): Promise<void> {
  const number = (name: keyof typeof NUMBER_FIELDS): number => Number(fields[name]);
  const body = {
    name: fields.name ?? "",
    start_gps: { lat: number("lat"), lon: number("lon") },
    altitude: number("altitude"),
    gps: fields.gps ? ("use" as const) : ("ignore" as const),
    camera_params: {
      focal_length: number("focal_length"),
      sensor_width: number("sensor_width"),
      sensor_height: number("sensor_height"),
      resolution_width: number("resolution_width"),
      resolution_height: number("resolution_height"),
    },
  };
  go(linkTo(["flights", (await api.request("POST /flights", { body })).flight_id]));
}

export function Flights(): VNode {
  const { after } = useAddress().query;
  const [isOperator, isLimited] = [useMay("operator"), useIsLimited()];
  const mayOperate = isOperator && !isLimited;
  const flights = useData(pathTo("GET /console/flights", { query: { after, limit: 25 } }), {
    topics: ["flight"],
  });
  return (
    <>
      <Heading title="Flights">
        {mayOperate && (
          <Action label="New flight" kind="primary" question="Create a flight" answer="Create" run={createFlight}>
            <Field label="Name" name="name" required />
            <div class="fields">
              {Object.entries(NUMBER_FIELDS).map(([name, label]) => (
                <Field key={name} label={label} name={name} type="number" required />
              ))}
            </div>
            <label class="row">
              <input type="checkbox" name="gps" defaultChecked />
              Use the photos' GPS tags where no map matches
            </label>
          </Action>
        )}
      </Heading>
      <div class="panel">
        <Loaded data={flights}>
          {({ items, next }) => (
            <>
              {items.length === 0 ? (
                <Empty title="No flights yet" command="fieldcast survey DIR">
                  {mayOperate ? "Create one above, or survey" : "An operator creates one, or surveys"} a camera's folder
                  as it is:
                </Empty>
              ) : (
                <Table
                  rows={items}
                  keyOf={({ flight_id }) => flight_id}
                  columns={[
                    ["Flight", ({ flight_id, name }) => <a href={linkTo(["flights", flight_id])}>{name}</a>, "wide"],
                    ["Status", ({ status }) => <Badge status={status} />],
                    [
                      "Progress",
                      (one) => <progress aria-label="Tried" value={one.frames_processed} max={one.frames_total || 1} />,
                      "minor",
                    ],
                    [
                      "Placed",
                      ({ frames_placed, frames_total }) => `${whole(frames_placed)} of ${whole(frames_total)}`,
                      "number",
                    ],
                    ["Created", ({ created_at }) => <Time of={created_at} />, "number"],
                    ["Changed", ({ updated_at }) => <Time of={updated_at} />, "number minor"],
                  ]}
                />
              )}
              <Pager next={next} />
            </>
          )}
        </Loaded>
      </div>
    </>
  );
}

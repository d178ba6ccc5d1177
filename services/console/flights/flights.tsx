import type { VNode } from "preact";
import { linkTo, useAddress } from "../data/address.js";
import { pathTo } from "../data/http.js";
import { useIsLimited, useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { whole } from "../parts/format.js";
import { Empty, Heading, Loaded, Time } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";
import { FlightFromFolder, NewFlight } from "./new-flight.js";
import { FlightBadge } from "./status.js";

export function Flights(): VNode {
  const { after } = useAddress().query;
  const [isOperator, isLimited] = [useMay("operator"), useIsLimited()];
  const mayOperate = isOperator && !isLimited;
  const flights = useData(pathTo("GET /console/flights", { query: { after, limit: 25 } }), {
    topics: ["flight"],
  });
  return (
    <>
      <Heading title="Flights">{mayOperate && <NewFlight />}</Heading>
      {mayOperate && <FlightFromFolder />}
      <div class="panel">
        <Loaded data={flights}>
          {({ items, next }) => (
            <>
              {items.length === 0 ? (
                <Empty title="No flights yet">
                  {mayOperate ? "Drop a camera's folder above." : "An operator makes one from a camera's folder."}
                </Empty>
              ) : (
                <Table
                  rows={items}
                  keyOf={({ flight_id }) => flight_id}
                  columns={[
                    ["Flight", ({ flight_id, name }) => <a href={linkTo(["flights", flight_id])}>{name}</a>, "wide"],
                    ["Status", (one) => <FlightBadge {...one} />],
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

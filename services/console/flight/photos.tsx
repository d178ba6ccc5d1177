import type { VNode } from "preact";
import type { Photo } from "#projections/console/flights.js";
import type { FlightNow } from "../../gateway/console/flight-routes.js";
import { adjust, linkWith, useAddress } from "../data/address.js";
import { route } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useImage } from "../data/use-data.js";
import { Badge } from "../parts/badge.js";
import { Switch } from "../parts/fields.js";
import { whole } from "../parts/format.js";
import { Icon } from "../parts/icon.js";
import { Empty, Facts, Loaded, Panel } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";

const PAGE = 50;

export function PhotoList({ flight }: { flight: FlightNow }): VNode {
  const { show = "", after = "0", photo } = useAddress().query;
  const unplaced = flight.photos.filter(({ estimate }) => !estimate);
  const later = (show ? unplaced : flight.photos).filter(({ frame_id }) => frame_id > Number(after));
  const rows = later.slice(0, PAGE);
  const options: [string, string][] = [
    ["", "All"],
    ["unplaced", `Unplaced (${whole(unplaced.length)})`],
  ];
  const choice = (
    <Switch label="Show" value={show} options={options} onChange={(one) => adjust({ show: one, after: undefined })} />
  );
  return (
    <Panel title="Photos" class="filling" tools={choice}>
      {flight.photos.length === 0 ? (
        <Empty title={flight.frames_total > 0 ? "Placing is about to begin" : "No photos yet"}>
          {flight.frames_total > 0
            ? "Photos appear as they are placed."
            : "An operator uploads them here, or with fieldcast survey."}
        </Empty>
      ) : rows.length === 0 && show ? (
        <Empty title="Every photo so far is placed">Choose All to see them.</Empty>
      ) : (
        <div class="scroller">
          <Table
            rows={rows}
            keyOf={({ frame_id }) => frame_id}
            isChosen={({ frame_id }) => String(frame_id) === photo}
            columns={[
              ["No.", ({ frame_id }) => frame_id, "number"],
              ["Photo", ({ frame_id, name }) => <a href={linkWith({ photo: frame_id })}>{name}</a>, "wide"],
              [
                "Accuracy",
                ({ estimate }) =>
                  estimate ? `± ${estimate.accuracy_meters.toFixed(1)} m` : <Badge status="unplaced" tone="warn" />,
                "number",
              ],
            ]}
          />
          <Pager next={later.length > PAGE ? String(rows.at(-1)?.frame_id) : null} labels={["First", "Next"]} />
        </div>
      )}
    </Panel>
  );
}

export function PhotoDetails({
  flightId,
  photo: { frame_id, name, estimate },
}: {
  flightId: string;
  photo: Photo;
}): VNode {
  const image = useImage(route`/flights/${flightId}/frames/${frame_id}/photo`);
  const tools = (
    <>
      {useMay("operator") && !estimate && (
        <a class="button primary" href={linkWith({ fix: frame_id })}>
          Give a fix
        </a>
      )}
      <a class="button plain" aria-label="Close the photo" href={linkWith({ photo: undefined })}>
        <Icon name="close" />
      </a>
    </>
  );
  return (
    <Panel title={`Photo ${frame_id}`} tools={tools}>
      <div class="preview">
        <Loaded data={image}>{(url) => <img src={url} alt={name} decoding="async" />}</Loaded>
      </div>
      {estimate && (
        <Facts
          of={[
            ["Camera at", estimate.gps.map((degrees) => degrees.toFixed(6)).join(", ")],
            ["Pose", `${whole(estimate.altitude)} m up, heading ${whole(estimate.heading)}°`],
          ]}
        />
      )}
    </Panel>
  );
}

import type { VNode } from "preact";
import { BASIS_WORDS, CAUSE_WORDS } from "#domain/flights/causes.js";
import type { FlightDetail, Photo } from "#projections/flights/console-schemas.js";
import { adjust, linkWith, useAddress } from "../data/address.js";
import { pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useImage } from "../data/use-data.js";
import { Badge } from "../parts/badge.js";
import { Switch } from "../parts/fields.js";
import { whole } from "../parts/format.js";
import { Closer, Empty, Facts, Loaded, Notice, Panel } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";
import { type Findings, ObjectList } from "./objects.js";

const PAGE = 50;

export function Lists({
  flightId,
  flight,
  findings,
}: {
  flightId: string;
  flight: FlightDetail;
  findings: Findings;
}): VNode {
  const { show = "" } = useAddress().query;
  const unplaced = flight.photos.filter(({ estimate }) => !estimate);
  const isPartial = ["running", "stopped", "failed"].includes(findings.job?.state ?? "");
  const options: [string, string][] = [
    ["", "Photos"],
    ["unplaced", `Unplaced ${whole(unplaced.length)}`],
    ["objects", `Objects ${whole(findings.counted.length)}${isPartial ? " so far" : ""}`],
  ];
  return (
    <section class="panel" aria-label="Photos and objects">
      <header>
        <Switch
          label="Show"
          value={show}
          options={options}
          onChange={(one) => adjust({ show: one, after: undefined })}
        />
      </header>
      {flight.photos.length === 0 ? (
        <Empty title={flight.frames_total > 0 ? "Placing is about to begin" : "No photos yet"}>
          {flight.frames_total > 0
            ? "Photos appear as they are placed."
            : "An operator uploads them here, or with fieldcast survey."}
        </Empty>
      ) : show === "objects" ? (
        <ObjectList flightId={flightId} {...findings} />
      ) : (
        <PhotoList photos={show ? unplaced : flight.photos} />
      )}
    </section>
  );
}

function PhotoList({ photos }: { photos: Photo[] }): VNode {
  const { after = "0", photo: chosen } = useAddress().query;
  const later = photos.filter(({ frame_id }) => frame_id > Number(after));
  if (photos.length === 0) return <Empty title="Every photo so far is placed">Choose Photos to see them.</Empty>;
  return (
    <div class="scroller">
      <Table
        rows={later.slice(0, PAGE)}
        keyOf={({ frame_id }) => frame_id}
        isChosen={({ frame_id }) => String(frame_id) === chosen}
        columns={[
          ["No.", ({ frame_id }) => frame_id, "number"],
          [
            "Photo",
            ({ frame_id, name }) => <a href={linkWith({ photo: frame_id, object: undefined })}>{name}</a>,
            "wide",
          ],
          [
            "Accuracy",
            ({ estimate }) =>
              estimate ? `± ${estimate.accuracy_meters.toFixed(1)} m` : <Badge status="unplaced" tone="warn" />,
            "number",
          ],
        ]}
      />
      <Pager next={later.length > PAGE ? String(later[PAGE - 1]?.frame_id) : null} labels={["First", "Next"]} />
    </div>
  );
}

export function PhotoDetails({
  flightId,
  photo: { frame_id, name, estimate, unplaced_cause },
}: {
  flightId: string;
  photo: Photo;
}): VNode {
  const image = useImage(
    pathTo("GET /flights/:flight_id/frames/:frame_id/detections/image", {
      params: { flight_id: flightId, frame_id },
      query: { maxSide: 800 },
    }),
  );
  const tools = (
    <>
      {useMay("operator") && (
        <a class={estimate ? "button" : "button primary"} href={linkWith({ fix: frame_id })}>
          {estimate ? "Move it" : "Give a fix"}
        </a>
      )}
      <Closer label="Close the photo" name="photo" />
    </>
  );
  return (
    <Panel title={`Photo ${frame_id}`} tools={tools}>
      <div class="preview">
        <Loaded data={image}>{(url) => <img src={url} alt={name} decoding="async" />}</Loaded>
      </div>
      {unplaced_cause && <Notice tone="warn">It is unplaced because {CAUSE_WORDS[unplaced_cause]}.</Notice>}
      {estimate?.false_tag_meters && (
        <Notice tone="warn">Its GPS tag is {whole(estimate.false_tag_meters)} m away, and was overruled.</Notice>
      )}
      {estimate && (
        <Facts
          of={[
            ["Camera at", estimate.gps.map((degrees) => degrees.toFixed(6)).join(", ")],
            ["Pose", `${whole(estimate.altitude)} m up, heading ${whole(estimate.heading)}°`],
            ["Rests on", estimate.basis ? BASIS_WORDS[estimate.basis] : "not recorded"],
          ]}
        />
      )}
    </Panel>
  );
}

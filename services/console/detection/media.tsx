import type { VNode } from "preact";
import type { MediaView } from "#projections/detection/schemas.js";
import { go, linkTo, linkWith, useAddress, withQuery } from "../data/address.js";
import { api, download, pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData, useImage } from "../data/use-data.js";
import type { Once } from "../parts/action.js";
import { Action, type Fields, Rename } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { Empty, Loaded, Notice, Panel } from "../parts/page.js";
import { Pager } from "../parts/table.js";
import { Boxes, type ClassColor } from "./boxes.js";
import { configIn, SearchFields, StoppedNotice, StopSearch } from "./search-fields.js";

const LONGEST_SIDE = 2400;

export function Media({ mediaId, classes }: { mediaId: string; classes: ClassColor[] }): VNode {
  const { frame, frames: after } = useAddress().query;
  const following = { topics: [`media/${mediaId}`] };
  const params = { mediaId };
  const data = useData(pathTo("GET /media/:mediaId", { params }), following);
  const page = useData(pathTo("GET /media/:mediaId/annotations", { params, query: { after, limit: 24 } }), following);
  const [media, { items = [], next = null } = {}] = [data.value, page.value];
  const annotation = items.find((one) => String(one.frame) === frame) ?? items[0];
  const picture = media?.kind === "image" ? media.frameUrl : annotation?.frameUrl;
  const image = useImage(picture ? withQuery(picture, { maxSide: LONGEST_SIDE }) : undefined);
  return (
    <Panel title={media?.name ?? "File"} tools={media && <Tools {...media} />}>
      <Loaded data={data}>
        {({ kind, errorMessage, state, mediaPercent }) => (
          <>
            {errorMessage && <Notice tone="bad">{errorMessage}</Notice>}
            {state === "stopped" && <StoppedNotice percent={mediaPercent} />}
            {picture ? (
              <Loaded data={image}>{(url) => <Boxes url={url} annotation={annotation} classes={classes} />}</Loaded>
            ) : (
              <Empty title="No frame to show">
                {state === "running"
                  ? "Frames appear as they are reported."
                  : "Run it again, perhaps with a lower confidence."}
              </Empty>
            )}
            {kind === "video" && items.length > 0 && (
              <nav class="frames" aria-label="Reported frames">
                {items.map((one) => (
                  <a
                    key={one.frame}
                    class="button"
                    href={linkWith({ media: mediaId, frame: one.frame })}
                    aria-current={one === annotation}
                  >
                    {one.time.toFixed(1)} s
                  </a>
                ))}
              </nav>
            )}
            <Pager name="frames" next={next} labels={["First frames", "Later frames"]} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}

function Tools({ mediaId, name, state, config, annotationCount }: MediaView): VNode {
  const params = { mediaId };
  const exportAs = (format: "coco" | "csv", extension: string) => () =>
    download(pathTo("GET /media/:mediaId/annotations", { params, query: { format } }), `${name}.${extension}`);
  const run = (fields: Fields, once: Once) =>
    api.request("POST /detect/:mediaId", { params, body: configIn(fields, config), ...once });
  const stop = () => api.request("DELETE /detect/:mediaId", { params });
  const rename = (given: string) => api.request("PUT /media/:mediaId/name", { params, body: { name: given } });
  async function remove(): Promise<void> {
    await api.request("DELETE /media/:mediaId", { params });
    go(linkTo(["detection"]));
  }
  return (
    <>
      <Badge status={state === "new" ? "not searched" : state} />
      {annotationCount > 0 && (
        <div class="joined">
          <Action label="COCO" name="Export COCO" run={exportAs("coco", "json")} />
          <Action label="CSV" name="Export CSV" run={exportAs("csv", "csv")} />
        </div>
      )}
      {useMay("operator") && (
        <>
          {state === "running" ? (
            <StopSearch run={stop} />
          ) : (
            <Action
              label={state === "new" ? "Run" : "Run again"}
              question="Run the model on it?"
              answer="Run"
              run={run}
            >
              {annotationCount > 0 && (
                <p>What it finds takes the place of these boxes. Export them first to keep them.</p>
              )}
              <SearchFields config={config} />
            </Action>
          )}
          <Rename what="file" name={name} run={rename} />
          <Action label="Delete" kind="danger" question={`Delete ${name}?`} run={remove} done={`${name} is deleted.`}>
            <p>The file and its boxes go for good. Only the log keeps its name and what was found.</p>
          </Action>
        </>
      )}
    </>
  );
}

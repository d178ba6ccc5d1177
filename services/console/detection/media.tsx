import type { VNode } from "preact";
import { DEFAULT_CONFIG } from "#domain/detection/config.js";
import type { MediaView } from "#projections/detection/schemas.js";
import { linkWith, useAddress, withQuery } from "../data/address.js";
import { api, download, pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData, useImage } from "../data/use-data.js";
import { Action, type Fields } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { Field } from "../parts/fields.js";
import { Empty, Loaded, Notice, Panel } from "../parts/page.js";
import { Pager } from "../parts/table.js";
import { Boxes, type ClassColor } from "./boxes.js";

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
        {({ kind, errorMessage, state }) => (
          <>
            {errorMessage && <Notice tone="bad">{errorMessage}</Notice>}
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
  const run = ({ confidence }: Fields) =>
    api.request("POST /detect/:mediaId", { params, body: { ...config, probabilityThreshold: Number(confidence) } });
  const stop = () => api.request("DELETE /detect/:mediaId", { params });
  return (
    <>
      <Badge status={state} />
      {annotationCount > 0 && (
        <div class="joined">
          <Action label="COCO" name="Export COCO" run={exportAs("coco", "json")} />
          <Action label="CSV" name="Export CSV" run={exportAs("csv", "csv")} />
        </div>
      )}
      {useMay("operator") &&
        (state === "running" ? (
          <Action label="Stop" run={stop} done="The job is stopped." />
        ) : (
          <Action label="Run again" question="Run the model on it again?" answer="Run" run={run}>
            <p>What it finds takes the place of these boxes.</p>
            <Field
              label="Least confidence"
              name="confidence"
              type="number"
              min={0}
              max={1}
              required
              defaultValue={String(config?.probabilityThreshold ?? DEFAULT_CONFIG.probabilityThreshold)}
            />
          </Action>
        ))}
    </>
  );
}

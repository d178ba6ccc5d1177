import type { VNode } from "preact";
import { DEFAULT_CONFIG } from "#domain/detection/config.js";
import type { Annotation } from "#projections/detection/feed.js";
import type { MediaView } from "#projections/detection/media.js";
import type { Page } from "#projections/rows.js";
import { linkWith, useAddress, withQuery } from "../data/address.js";
import { ask, download, route } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData, useImage } from "../data/use-data.js";
import { Action, type Fields } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { Field } from "../parts/fields.js";
import { Empty, Loaded, Notice, Panel } from "../parts/page.js";
import { Pager } from "../parts/table.js";
import { Boxes } from "./boxes.js";
import type { ObjectClass } from "./model.js";

const LONGEST_SIDE = 2400;

export function Media({ mediaId, classes }: { mediaId: string; classes: ObjectClass[] }): VNode {
  const { frame, frames: after } = useAddress().query;
  const following = { topics: [`media/${mediaId}`] };
  const data = useData<MediaView>(route`/media/${mediaId}`, following);
  const page = useData<Page<Annotation>>(
    withQuery(route`/media/${mediaId}/annotations`, { after, limit: 24 }),
    following,
  );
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
  const exporting = (format: string, ending: string) => () =>
    download(withQuery(route`/media/${mediaId}/annotations`, { format }), `${name}.${ending}`);
  const run = ({ confidence }: Fields) =>
    ask("POST", route`/detect/${mediaId}`, { body: { ...config, probabilityThreshold: Number(confidence) } });
  return (
    <>
      <Badge status={state} />
      {annotationCount > 0 && (
        <div class="joined">
          <Action label="COCO" name="Export COCO" run={exporting("coco", "json")} />
          <Action label="CSV" name="Export CSV" run={exporting("csv", "csv")} />
        </div>
      )}
      {useMay("operator") &&
        (state === "running" ? (
          <Action label="Stop" run={() => ask("DELETE", route`/detect/${mediaId}`)} done="The job is stopped." />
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

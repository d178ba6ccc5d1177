import type { VNode } from "preact";
import type { DetectionConfig } from "#domain/detection/config.js";
import { DEFAULT_CONFIG } from "#domain/detection/config.js";
import { MIN_TILE_PIXELS } from "#domain/detection/tiles.js";
import type { Fields } from "../parts/action.js";
import { Action } from "../parts/action.js";
import { Field } from "../parts/fields.js";
import { Notice } from "../parts/page.js";

type Config = Partial<DetectionConfig>;

/** What `SearchFields` hold, over what an earlier run had. */
export function configIn({ confidence, tilePixels, tileMeters, overlap }: Fields, before?: Config | null): Config {
  const numberIn = (text?: string): number | undefined => (text ? Number(text) : undefined);
  return {
    ...before,
    probabilityThreshold: numberIn(confidence),
    tilePixels: numberIn(tilePixels),
    tileMeters: numberIn(tileMeters) ?? before?.tileMeters,
    tileOverlapPercent: numberIn(overlap),
  };
}

/** `knowsGround` is for a flight, whose photos have a scale. */
export function SearchFields({ config, knowsGround }: { config?: Config | null; knowsGround?: boolean }): VNode {
  const { probabilityThreshold, tilePixels, tileMeters, tileOverlapPercent } = { ...DEFAULT_CONFIG, ...config };
  return (
    <div class="fields">
      <Field
        label="Least confidence"
        name="confidence"
        type="number"
        min={0}
        max={1}
        defaultValue={`${probabilityThreshold}`}
      />
      {knowsGround && (
        <Field label="Tile side (m)" name="tileMeters" type="number" min={0.01} defaultValue={`${tileMeters}`} />
      )}
      <Field
        label="Tile side (pixels)"
        name="tilePixels"
        type="number"
        step={1}
        min={MIN_TILE_PIXELS}
        defaultValue={`${tilePixels ?? ""}`}
        hint={
          knowsGround ? "Optional. It comes before metres." : "Tiles find small objects. Empty takes the picture whole."
        }
      />
      <Field
        label="Tile overlap (%)"
        name="overlap"
        type="number"
        min={0}
        max={90}
        defaultValue={`${tileOverlapPercent}`}
      />
    </div>
  );
}

export function StopSearch({ run }: { run(): Promise<unknown> }): VNode {
  return (
    <Action label="Stop" question="Stop this search?" run={run}>
      <p>What it has found stays. It cannot go on from here: a new search starts from the beginning.</p>
    </Action>
  );
}

export function StoppedNotice({ percent }: { percent: number }): VNode {
  return <Notice tone="warn">The search was stopped at {percent}%, so objects may be missing.</Notice>;
}

import type { VNode } from "preact";
import { pathTo } from "../data/http.js";
import { useImage } from "../data/use-data.js";
import { Loaded } from "../parts/page.js";

const ROUTES = { atlas: "GET /grids/:uuid/atlas_image", square: "GET /gridsquares/:uuid/gridsquare_image" } as const;

/** It loads once, so give it the picture's hash as its key. */
export function EpuPicture({ of, uuid, label }: { of: keyof typeof ROUTES; uuid: string; label: string }): VNode {
  const image = useImage(pathTo(ROUTES[of], { params: { uuid } }));
  return (
    <div class={`preview of-${of}`}>
      <Loaded data={image}>{(url) => <img src={url} alt={label} decoding="async" />}</Loaded>
    </div>
  );
}

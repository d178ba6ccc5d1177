import * as L from "leaflet";
import { MAX_ZOOM, TILE_PIXELS } from "#domain/maps/mercator.js";
import { fetchBlob, pathTo } from "../data/http.js";

/** The placed photos, laid on the map by the server. */
export class MosaicLayer extends L.GridLayer {
  #loading = new WeakMap<HTMLElement, AbortController>();

  constructor(readonly flightId: string) {
    super({ maxZoom: MAX_ZOOM, updateWhenIdle: true, zIndex: 2, className: "mosaic" });
    this.on("tileunload", ({ tile }) => this.#loading.get(tile)?.abort());
  }

  protected override createTile({ z, x, y }: L.Coords, done: L.DoneCallback): HTMLElement {
    const canvas = Object.assign(document.createElement("canvas"), { width: TILE_PIXELS, height: TILE_PIXELS });
    const loading = new AbortController();
    this.#loading.set(canvas, loading);
    const path = pathTo("GET /flights/:flight_id/mosaic/:z/:x/:y", { params: { flight_id: this.flightId, z, x, y } });
    fetchBlob(path, loading.signal)
      .then((blob) => createImageBitmap(blob))
      .then((image) => {
        canvas.getContext("2d")?.drawImage(image, 0, 0);
        image.close();
        done(undefined, canvas);
      })
      .catch((error: Error) => loading.signal.aborted || done(error, canvas));
    return canvas;
  }
}

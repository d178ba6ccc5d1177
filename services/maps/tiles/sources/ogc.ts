import { aborted } from "#infra/process/signals.js";
import { parameterOf, parseCapabilities, type TileUrls, unusable, withParameters } from "./capabilities.js";
import { fetchBytes } from "./http.js";
import { type Source, SourceFailure } from "./source.js";
import { wmsTileUrls } from "./wms.js";
import { wmtsTileUrls } from "./wmts.js";

const MAX_CAPABILITIES_BYTES = 16 * 2 ** 20;
const CAPABILITIES_MS = 60_000;
/** So long an answer that is of no use stands, before the server is asked again. */
const FAILURE_KEPT_MS = 10_000;

function serviceOf(url: URL): string | undefined {
  const named = parameterOf(url, "SERVICE") ?? /\/(wmt?s)(server|capabilities\.xml)?\/?$/i.exec(url.pathname)?.[1];
  return named && /^wmt?s$/i.test(named) ? named.toUpperCase() : undefined;
}

/** Whether it is the address of a WMS or a WMTS, and no template. */
export function isOgcAddress(text: string): boolean {
  return (
    /^https?:\/\//i.test(text) &&
    !/[{}]|%7B/i.test(text) &&
    URL.canParse(text) &&
    serviceOf(new URL(text)) !== undefined
  );
}

/** Reads the server's capabilities when the first tile is wanted. */
export function ogcSource(address: string, layer: string | undefined): Source {
  const base = new URL(address);
  const service = serviceOf(base);
  let reading: Promise<TileUrls> | undefined;

  async function read(): Promise<TileUrls> {
    const url = /\.xml$/i.test(base.pathname)
      ? base
      : withParameters(base, { SERVICE: service, REQUEST: "GetCapabilities" });
    const bytes = await fetchBytes(url, AbortSignal.timeout(CAPABILITIES_MS), MAX_CAPABILITIES_BYTES);
    if (!bytes) throw unusable("has no capabilities at that address");
    const wanted = layer ?? parameterOf(base, "LAYERS") ?? parameterOf(base, "LAYER");
    return (service === "WMS" ? wmsTileUrls : wmtsTileUrls)(parseCapabilities(bytes), base, wanted);
  }

  /** Without the capabilities no tile can be had, so their failure is never one tile's. */
  function forget(error: SourceFailure): never {
    setTimeout(() => (reading = undefined), error.isLasting ? FAILURE_KEPT_MS : 0).unref();
    throw error.isOfTile ? unusable(error.message) : error;
  }

  return {
    name: "url",
    isLocal: false,
    async fetch(tile, signal) {
      reading ??= read().catch(forget);
      const urlOf = await Promise.race([reading, aborted(signal)]);
      if (!urlOf) throw new SourceFailure("did not answer in time");
      const url = urlOf(tile);
      const bytes = url && (await fetchBytes(url, signal));
      if (bytes?.toString("latin1", 0, 1000).includes("ExceptionReport"))
        throw new SourceFailure("answered with an exception report", { isLasting: true, isOfTile: true });
      return bytes;
    },
  };
}

import { EQUATOR_METERS } from "#domain/maps/mercator.js";
import {
  childrenOf,
  chooseLayer,
  type Element,
  isWebMercator,
  liesOutside,
  parameterOf,
  type TileUrls,
  textOf,
  unusable,
  withParameters,
} from "./capabilities.js";

const FORMATS = [/jpg.?png|jpeg.?png/, /jpe?g/, /png/, /webp/];
/** The size of a pixel by which WMTS turns a scale into metres. */
const PIXEL_METERS = 0.000_28;

/** The names of a set's levels that are Web Mercator's own tiles, by zoom. Servers number them as they like. */
function levelsOf(set: Element): Map<number, string> {
  const levels = new Map<number, string>();
  for (const matrix of isWebMercator(textOf(set, "SupportedCRS")) ? childrenOf(set, "TileMatrix") : []) {
    const tileMeters = Number(textOf(matrix, "ScaleDenominator")) * PIXEL_METERS * Number(textOf(matrix, "TileWidth"));
    const zoom = Math.log2(EQUATOR_METERS / tileMeters);
    const [west = 0, north = 0] = textOf(matrix, "TopLeftCorner").split(/\s+/).map(Number);
    const isAtCorner = Math.max(Math.abs(west + EQUATOR_METERS / 2), Math.abs(north - EQUATOR_METERS / 2)) < 1;
    if (isAtCorner && Math.abs(zoom - Math.round(zoom)) < 1e-4)
      levels.set(Math.round(zoom), textOf(matrix, "Identifier"));
  }
  return levels;
}

/** By the layer's URL template, or else by parameters. */
export function wmtsTileUrls(capabilities: Element, base: URL, wanted: string | undefined): TileUrls {
  const layer = chooseLayer(childrenOf(capabilities, "Contents", "Layer"), "Identifier", wanted);
  const linked = childrenOf(layer, "TileMatrixSetLink", "TileMatrixSet").map(({ text }) => text);
  const [set] = childrenOf(capabilities, "Contents", "TileMatrixSet")
    .filter((one) => linked.includes(textOf(one, "Identifier")))
    .sort((a, b) => levelsOf(b).size - levelsOf(a).size);
  const levels = set && levelsOf(set);
  if (!levels?.size) throw unusable("has its layer in no Web Mercator tiles; if it also has a WMS, use that");
  const offered = childrenOf(layer, "Format").map(({ text }) => text);
  const [format] = FORMATS.flatMap((pattern) => offered.filter((one) => pattern.test(one)));
  if (!format) throw unusable("gives neither JPEG, PNG nor WebP");
  const styles = childrenOf(layer, "Style");
  const fixed: Record<string, string> = {
    LAYER: textOf(layer, "Identifier"),
    STYLE:
      parameterOf(base, "STYLE") ??
      textOf(styles.find(({ attributes }) => attributes.isDefault === "true") ?? styles[0], "Identifier"),
    TILEMATRIXSET: textOf(set, "Identifier"),
  };
  for (const dimension of childrenOf(layer, "Dimension")) {
    const name = textOf(dimension, "Identifier").toUpperCase();
    fixed[name] = parameterOf(base, name) ?? textOf(dimension, "Default");
  }
  const bounds = ["LowerCorner", "UpperCorner"].flatMap((corner) =>
    textOf(layer, "WGS84BoundingBox", corner).split(/\s+/).map(Number),
  );
  const template = childrenOf(layer, "ResourceURL").find(
    ({ attributes }) => attributes.resourceType === "tile" && attributes.format === format,
  )?.attributes.template;

  return (address) => {
    const level = levels.get(address.z);
    if (level === undefined || liesOutside(address, bounds)) return undefined;
    const values: Record<string, string | number> = {
      ...fixed,
      TILEMATRIX: level,
      TILEROW: address.y,
      TILECOL: address.x,
    };
    if (!template || parameterOf(base, "SERVICE"))
      return withParameters(base, { SERVICE: "WMTS", VERSION: "1.0.0", REQUEST: "GetTile", FORMAT: format, ...values });
    const url = new URL(
      template.replace(/{(\w+)}/g, (_, name: string) => String(values[name.toUpperCase()])),
      base,
    );
    // The login goes only to the server that it is for.
    return url.origin === base.origin ? Object.assign(url, { username: base.username, password: base.password }) : url;
  };
}

import { metersOf, pointAt, TILE_PIXELS } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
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

/** The first is JPEG where a tile is full, and PNG along the layer's edge. */
const FORMATS = ["image/vnd.jpeg-png", "image/jpeg", "image/png"];
/** From this zoom on, a tile asked for in degrees is within a third of a pixel of Web Mercator's. */
const LEAST_ZOOM_IN_DEGREES = 10;

function layersIn(element: Element | undefined): Element[] {
  return childrenOf(element, "Layer").flatMap((layer) => [layer, ...layersIn(layer)]);
}

/** A layer inherits from those around it. Its own come first. */
function inherited(layer: Element | undefined, name: string): Element[] {
  return layer ? [...childrenOf(layer, name), ...inherited(layer.parent, name)] : [];
}

/** For versions 1.1 and 1.3. `wanted` may name several layers, with commas. */
export function wmsTileUrls(capabilities: Element, base: URL, wanted: string | undefined): TileUrls {
  const { version = "1.1.1" } = capabilities.attributes;
  const isRecent = version.startsWith("1.3");
  const named = layersIn(childrenOf(capabilities, "Capability")[0]).filter((one) => textOf(one, "Name"));
  const layers = (wanted?.split(",") ?? [undefined]).map((name) => chooseLayer(named, "Name", name));
  const systems = inherited(layers[0], isRecent ? "CRS" : "SRS").flatMap(({ text }) => text.toUpperCase().split(/\s+/));
  const system = systems.find(isWebMercator) ?? systems.find((one) => one === "EPSG:4326" || one === "CRS:84");
  if (!system) throw unusable("has its layer neither in Web Mercator nor in WGS 84");
  const formats = childrenOf(capabilities, "Capability", "Request", "GetMap", "Format").map(({ text }) => text);
  const format = parameterOf(base, "FORMAT") ?? FORMATS.find((one) => formats.includes(one));
  if (!format) throw unusable("gives neither JPEG nor PNG");
  const [box] =
    layers.length > 1 ? [] : inherited(layers[0], isRecent ? "EX_GeographicBoundingBox" : "LatLonBoundingBox");
  const bounds = isRecent
    ? ["westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude"].map((side) =>
        textOf(box, side),
      )
    : ["minx", "miny", "maxx", "maxy"].map((side) => box?.attributes[side]);

  function boxOf(address: TileAddress): number[] {
    if (isWebMercator(system as string)) return metersOf(address);
    const [first, last] = [pointAt(address), pointAt({ z: address.z, x: address.x + 1, y: address.y + 1 })];
    // Version 1.3 follows EPSG in putting the latitude first.
    return isRecent && system === "EPSG:4326"
      ? [last.lat, first.lon, first.lat, last.lon]
      : [first.lon, last.lat, last.lon, first.lat];
  }

  return (address) => {
    if (liesOutside(address, bounds.map(Number)) || (!isWebMercator(system) && address.z < LEAST_ZOOM_IN_DEGREES))
      return undefined;
    return withParameters(base, {
      ...{
        SERVICE: "WMS",
        VERSION: version,
        REQUEST: "GetMap",
        SRS: undefined,
        CRS: undefined,
        [isRecent ? "CRS" : "SRS"]: system,
      },
      LAYERS: layers.map((layer) => textOf(layer, "Name")).join(),
      STYLES: parameterOf(base, "STYLES") ?? "",
      ...{ BBOX: boxOf(address).join(), WIDTH: TILE_PIXELS, HEIGHT: TILE_PIXELS, FORMAT: format },
      TRANSPARENT: format === "image/jpeg" ? "FALSE" : "TRUE",
    });
  };
}

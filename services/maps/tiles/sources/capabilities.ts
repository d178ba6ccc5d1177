// What WMS and WMTS share: the document in which a server lists its layers.
import { SaxesParser } from "saxes";
import { pointAt } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { storable } from "#infra/input/text.js";
import { SourceFailure } from "./source.js";

const MAX_DEPTH = 64;
const NAMED_LAYERS = 20;

/** Names are without their prefixes. */
export interface Element {
  name: string;
  attributes: Record<string, string>;
  text: string;
  children: Element[];
  parent?: Element;
}

/** The request for a tile. Undefined where the layer has none. */
export type TileUrls = (address: TileAddress) => URL | undefined;

/** For a fault in the set-up, which no retry mends. */
export function unusable(message: string): SourceFailure {
  return new SourceFailure(message, { isLasting: true });
}

export function parseCapabilities(bytes: Buffer): Element {
  const parser = new SaxesParser({ xmlns: false });
  const path: Element[] = [{ name: "", attributes: {}, text: "", children: [] }];
  const bare = (name: string): string => name.slice(name.indexOf(":") + 1);
  const addText = (text: string): void => {
    (path.at(-1) as Element).text += text.trim();
  };
  parser.on("opentag", (tag) => {
    const attributes = Object.fromEntries(Object.entries(tag.attributes).map(([name, value]) => [bare(name), value]));
    const element = { name: bare(tag.name), attributes, text: "", children: [], parent: path.at(-1) };
    element.parent?.children.push(element);
    if (path.push(element) > MAX_DEPTH) throw new Error("too deep");
  });
  parser.on("closetag", () => path.pop());
  parser.on("text", addText);
  parser.on("cdata", addText);
  try {
    const encoding = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(bytes.toString("latin1", 0, 200))?.[1];
    parser.write(new TextDecoder(encoding).decode(bytes).trimStart()).close();
  } catch {
    throw unusable("did not answer GetCapabilities with XML");
  }
  const [root] = path[0]?.children ?? [];
  if (!root?.name.endsWith("Capabilities")) throw unusable("did not answer GetCapabilities with its capabilities");
  return root;
}

export function childrenOf(element: Element | undefined, ...path: string[]): Element[] {
  return path.reduce(
    (found, name) => found.flatMap(({ children }) => children.filter((one) => one.name === name)),
    element ? [element] : [],
  );
}

export function textOf(element: Element | undefined, ...path: string[]): string {
  return childrenOf(element, ...path)[0]?.text ?? "";
}

/** With no name, the only one. */
export function chooseLayer(layers: Element[], nameTag: string, wanted: string | undefined): Element {
  const names = layers.map((layer) => textOf(layer, nameTag));
  const layer = wanted ? layers[names.indexOf(wanted)] : layers.length === 1 && layers[0];
  if (layer) return layer;
  const listed = names.slice(0, NAMED_LAYERS).map((name) => storable(name, 80));
  const problem = wanted ? `has no layer ${storable(wanted, 80)}` : `has ${layers.length} layers`;
  throw unusable(
    `${problem}; set FIELDCAST_TILE_LAYER to one of ${listed.join(", ")}${names.length > NAMED_LAYERS ? " and so on" : ""}`,
  );
}

/** Bounds that are missing, or that cross 180°, exclude nothing. */
export function liesOutside(
  address: TileAddress,
  [west = Number.NaN, south = Number.NaN, east = Number.NaN, north = Number.NaN]: number[],
): boolean {
  const [first, last] = [pointAt(address), pointAt({ z: address.z, x: address.x + 1, y: address.y + 1 })];
  return west < east && (last.lon < west || first.lon > east || first.lat < south || last.lat > north);
}

/** Sets parameters, whatever letter case the URL has them in. One that is undefined is taken out. */
export function withParameters(url: URL, parameters: Record<string, string | number | undefined>): URL {
  const changed = new URL(url);
  for (const name of url.searchParams.keys()) if (name.toUpperCase() in parameters) changed.searchParams.delete(name);
  for (const [name, value] of Object.entries(parameters))
    if (value !== undefined) changed.searchParams.set(name, String(value));
  return changed;
}

export function parameterOf(url: URL, name: string): string | undefined {
  return [...url.searchParams].find(([key]) => key.toUpperCase() === name)?.[1];
}

export const isWebMercator = (crs: string): boolean => /\b(3857|900913|3785|102100|102113)$/.test(crs);

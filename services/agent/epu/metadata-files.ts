import { setImmediate as nextTurn } from "node:timers/promises";
import type { JsonObject } from "#domain/json.js";
import { findAll, findDescendants, findFirst, readValues } from "./values.js";
import { type Element, type Outline, readXml } from "./xml.js";

const NANOMETERS_PER_METER = 1e9;
const ENTRIES_PER_TURN = 200;

const names = (list: string): Set<string> => new Set(list.split(" "));
const SESSION: Outline = {
  root: "EpuSessionXml",
  leaves: names("Id Name StartDateTime ClusteringMode ClusteringRadius AtlasId Path"),
};
const ATLAS: Outline = {
  root: "AtlasSessionXml",
  leaves: names(
    "Id Name Description StorageFolder AcquisitionDateTime FileFormat BaseFileName key TileId Rotation x y width height",
  ),
};
const SQUARE: Outline = {
  root: "GridSquareXml",
  leaves: names(
    "AtlasNodeId X Y Z Rotation State Selected Unusable GridSquareImagePath Order key IsNearGridBar x y width",
  ),
  skipped: names("ParticleAcquisitions CorrectedStagePosition GridSquareShape"),
};

/** Something that a file lists under its EPU id. */
export interface Entry {
  id: string;
  fields: JsonObject;
}

export type SessionFields = Record<
  | "epu_session_id"
  | "name"
  | "scan_start_time"
  | "clustering_mode"
  | "clustering_radius"
  | "atlas_path"
  | "storage_path",
  string | null
>;

export interface AtlasFile {
  fields: JsonObject;
  /** That of the whole atlas's image, with no ending. */
  pictureName: string | null;
  tiles: Entry[];
  /** A square that lies across tiles has a position in each, under the tile's id. */
  squares: (Entry & { positions: Entry[] })[];
}

export async function readSession(path: string): Promise<SessionFields> {
  const root = await readXml(path, SESSION);
  const { text, time } = readValues(root);
  return {
    epu_session_id: text("Id"),
    name: text("Name"),
    scan_start_time: time("StartDateTime"),
    clustering_mode: text("ClusteringMode"),
    clustering_radius: text("ClusteringRadius"),
    atlas_path: readValues(findFirst(root, "Samples/_items/SampleXml")).text("AtlasId"),
    storage_path: readValues(findFirst(root, "StorageFolders/_items/StorageFolderXml")).text("Path"),
  };
}

export async function readAtlas(path: string): Promise<AtlasFile> {
  const root = await readXml(path, ATLAS);
  const { text, time } = readValues(root);
  const tiles = "Atlas/TilesEfficient/_items/TileXml";
  return {
    fields: {
      atlas_id: text("Id"),
      name: text("Name") ?? "Atlas",
      description: text("Description"),
      storage_folder: text("StorageFolder"),
      acquisition_date: time("Atlas/AcquisitionDateTime"),
    },
    pictureName: text("Atlas/AtlasImageReference/BaseFileName"),
    tiles: await readEntries(findAll(root, tiles), "Id", (tile) => ({ fields: tileFields(tile) })),
    squares: await readEntries(
      findAll(root, `${tiles}/Nodes/KeyValuePairs/KeyValuePairOfintNodeXml*`),
      "key",
      readSquareOnAtlas,
    ),
  };
}

function tileFields(tile: Element): JsonObject {
  const { text, number } = readValues(tile);
  return {
    position_x: number("AtlasPixelPosition/x"),
    position_y: number("AtlasPixelPosition/y"),
    size_x: number("AtlasPixelPosition/width"),
    size_y: number("AtlasPixelPosition/height"),
    file_format: text("TileImageReference/FileFormat"),
    base_filename: text("TileImageReference/BaseFileName"),
  };
}

function readSquareOnAtlas(pair: Element): { fields: JsonObject; positions: Entry[] } {
  const [place] = findDescendants(findFirst(pair, "value"), "PositionOnTheAtlas");
  const { number } = readValues(place);
  return {
    fields: {
      ...readExtent(place),
      physical_x: number("Physical/x", NANOMETERS_PER_METER),
      physical_y: number("Physical/y", NANOMETERS_PER_METER),
      // The square's own file has another rotation.
      atlas_rotation: number("Rotation"),
    },
    positions: findAll(pair, "value/TilePositions/_items/TilePositionXml").flatMap((position) => {
      const id = readValues(position).id("TileId");
      return id === null ? [] : [{ id, fields: readExtent(findFirst(position, "NodePosition")) }];
    }),
  };
}

export function readExtent(place: Element | undefined): JsonObject {
  const { number } = readValues(place);
  return {
    center_x: number("Center/x"),
    center_y: number("Center/y"),
    size_width: number("Size/width"),
    size_height: number("Size/height"),
  };
}

export async function readSquare(path: string): Promise<{ fields: JsonObject; holes: Entry[] }> {
  const root = await readXml(path, SQUARE);
  const { text, number, flag } = readValues(root);
  const [targets] = findDescendants(root, "TargetLocationsEfficient");
  const pairs = findAll(targets, "m_serializationArray/KeyValuePairOfintTargetLocation*");
  return {
    fields: {
      atlas_node_id: number("AtlasNodeId"),
      stage_position_x: number("Position/X"),
      stage_position_y: number("Position/Y"),
      stage_position_z: number("Position/Z"),
      rotation: number("Rotation"),
      state: text("State"),
      selected: flag("Selected"),
      unusable: flag("Unusable"),
      image_path: text("GridSquareImagePath"),
      order: number("Order"),
    },
    holes: await readEntries(pairs, "key", (pair) => ({ fields: holeFields(pair) })),
  };
}

function holeFields(pair: Element): JsonObject {
  const { text, number, flag } = readValues(findFirst(pair, "value"));
  return {
    is_near_grid_bar: flag("IsNearGridBar") ?? false,
    x_stage_position: number("StagePosition/X"),
    y_stage_position: number("StagePosition/Y"),
    x_location: number("PixelCenter/x"),
    y_location: number("PixelCenter/y"),
    diameter: number("PixelWidthHeight/width"),
    state: text("State"),
    selected: flag("Selected"),
    order: number("Order"),
  };
}

async function readEntries<Read>(
  elements: Element[],
  idPath: string,
  read: (element: Element) => Read,
): Promise<(Read & { id: string })[]> {
  const entries: (Read & { id: string })[] = [];
  for (const element of elements) {
    const id = readValues(element).id(idPath);
    if (id === null) throw new Error(`the ${idPath} of a ${element.name.slice(0, 80)} is not a whole number`);
    if (entries.push({ id, ...read(element) }) % ENTRIES_PER_TURN === 0) await nextTurn();
  }
  return entries;
}

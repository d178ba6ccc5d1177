// Generated files in the form that EPU writes. Every value is made up.
const CONTRACT = "http://schemas.datacontract.org/2004/07";
const NAMESPACES = [
  'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"',
  'xmlns:z="http://schemas.microsoft.com/2003/10/Serialization/"',
  `xmlns:d="${CONTRACT}/System.Drawing"`,
  `xmlns:g="${CONTRACT}/System.Collections.Generic"`,
  `xmlns:s="${CONTRACT}/Fei.SharedObjects"`,
].join(" ");
export const STORAGE = "Z:\\Generated\\visit";

const tag = (name: string, ...inner: (string | number | boolean)[]): string => `<${name}>${inner.join("")}</${name}>`;
const tags = (values: Record<string, string | number | boolean>): string =>
  Object.entries(values)
    .map(([name, value]) => tag(name, value))
    .join("");
const point = (x: number, y: number): string => tags({ "d:x": x, "d:y": y });
const size = (width: number, height: number): string => tags({ "d:height": height, "d:width": width });
const extent = (x: number, y: number, side: number): string => tags({ Center: point(x, y), Size: size(side, side) });
const list = (name: string, ...entries: string[]): string =>
  tag("_items", ...entries.map((entry) => tag(name, entry)), `<${name} i:nil="true"/>`);
const pair = (name: string, id: string, value: string): string => tag(name, tags({ "g:key": id, "g:value": value }));
const document = (root: string, namespace: string, ...inner: string[]): string =>
  `<${root} xmlns="${CONTRACT}/${namespace}" ${NAMESPACES}>${inner.join("")}</${root}>`;

/** Elements that the parser has no use for, about as dense as EPU's own. */
function filler(bytes: number): string {
  const setting = tag("Setting", tags({ Enabled: false, Level: "0.30000000000000004" }), '<Source i:nil="true"/>');
  return setting.repeat(Math.floor(bytes / setting.length));
}

export function sessionXml(name: string, atlasPath: string, start: string): string {
  return document(
    "EpuSessionXml",
    "Applications.Epu.Persistence",
    tags({ Id: 1000, ClusteringMode: "NoClustering", ClusteringRadius: 0, Name: name, StartDateTime: start }),
    tag("Samples", list("SampleXml", tags({ Id: 1001, AtlasId: atlasPath }))),
    tag("StorageFolders", list("StorageFolderXml", tags({ Id: 1002, Path: STORAGE }))),
  );
}

/** Eight squares to a tile. */
export function atlasXml(squareIds: string[], paddingBytes: number): string {
  const tiles = Array.from({ length: Math.ceil(squareIds.length / 8) }, (_, index) => {
    const id = 500 + index;
    const nodes = squareIds.slice(index * 8, index * 8 + 8).map((square, place) => {
      const onAtlas =
        extent(index * 800 + place * 100, 50, 90) + tags({ Physical: point(place * 1e-4, 5e-5), Rotation: 0.25 });
      const inTile = tags({ NodePosition: extent(place * 400, 200, 360), TileId: id });
      const node = tags({ PositionOnTheAtlas: onAtlas, TilePositions: list("TilePositionXml", inTile) });
      return pair("g:KeyValuePairOfintNodeXmlGenerated", square, node + filler(paddingBytes));
    });
    return tags({
      Id: id,
      AtlasPixelPosition: size(800, 600) + point(index * 800, 0),
      Nodes: tag("KeyValuePairs", ...nodes),
      TileImageReference: tags({ BaseFileName: `Tile_${id}_${index}_400`, FileFormat: "Mrc" }),
    });
  });
  return document(
    "AtlasSessionXml",
    "Applications.SciencesAppsShared.GridAtlas.Persistence",
    tags({ Id: 400, Description: "A generated atlas", Name: "Atlas", StorageFolder: `${STORAGE}\\atlas` }),
    tag(
      "Atlas",
      tag("AtlasImageReference", tags({ BaseFileName: "Atlas_1" })),
      tags({ AcquisitionDateTime: "2030-01-01T09:00:00.1234567+01:00", TilesEfficient: list("TileXml", ...tiles) }),
    ),
  );
}

/** Every fifth hole is near a grid bar. */
export function squareXml(id: string, order: number, holeIds: string[], paddingBytes: number): string {
  const holes = holeIds.map((hole, index) =>
    pair(
      "g:KeyValuePairOfintTargetLocationXmlGenerated",
      hole,
      tags({
        IsNearGridBar: index % 5 === 4,
        Order: index,
        PixelCenter: point((index % 30) * 90, Math.floor(index / 30) * 90),
        PixelWidthHeight: size(50, 50),
        Rotation: 0,
        Selected: index % 5 !== 4,
        StagePosition: tags({ "s:X": index * 1e-6, "s:Y": 2e-6 }),
        State: "Defined",
      }) + filler(paddingBytes),
    ),
  );
  return document(
    "GridSquareXml",
    "Applications.Epu.Persistence",
    tag("TargetLocations", tag("TargetLocationsEfficient", tag("m_serializationArray", ...holes))),
    tags({
      AtlasNodeId: id,
      GridSquareImagePath: `${STORAGE}\\GridSquare_${id}.tiff`,
      Order: order,
      Position: tags({ "s:X": 1e-5, "s:Y": 2e-5, "s:Z": 3e-5 }),
      Rotation: -0.5,
      Selected: true,
      State: holes.length > 0 ? "InProgress" : "Defined",
      Unusable: false,
    }),
    filler(paddingBytes),
  );
}

export function imageXml(uniqueId: string, time: string, paddingBytes: number): string {
  const custom = Object.entries({
    DetectorCommercialName: "Generated camera",
    AppliedDefocus: -5e-5,
    PhasePlateUsed: false,
    FindFoilHoleCenterResults: extent(1400, 1000, 770) + tags({ Quality: 0.75, Rotation: 1.5 }),
  }).map(([Key, Value]) => tag("KeyValueOfstringanyType", tags({ Key, Value })));
  return document(
    "MicroscopeImage",
    "Fei.SharedObjects",
    tags({ uniqueID: uniqueId, CustomData: custom.join("") }),
    tag("SpatialScale", tag("pixelSize", tag("x", tag("numericValue", 1e-10)))),
    tag(
      "microscopeData",
      tag(
        "acquisition",
        tags({ acquisitionDateTime: time, camera: tags({ Binning: point(1, 2), ReadoutArea: size(4096, 4000) }) }),
      ),
      tag("instrument", tags({ ComputerName: "GENERATED-PC", InstrumentID: 1, InstrumentModel: "GENERATED" })),
      tag("optics", tags({ Defocus: -1.5e-6, EFTEMOn: true, TemMagnification: tag("NominalMagnification", 105_000) })),
      filler(paddingBytes),
    ),
  );
}

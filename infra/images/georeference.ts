import type { GeoTIFFImage } from "geotiff";
import { Refusal } from "#domain/decision.js";
import { type CoordinateSystem, systemOf } from "./epsg.js";

const USER_DEFINED = 32_767;
const PIXEL_IS_POINT = 2;
const GEOGRAPHIC_MODEL = 2;
const WGS84_ELLIPSOID = 7030;
const METRE = 9001;
const EQUATOR_METERS = 2 * Math.PI * 6_378_137;
const WEB_MERCATOR = [3857, 3785];
/** WGS 84, and the datums within two metres of it, which are taken for it: NAD83 (also 2011), ETRS89, GDA94, GDA2020. */
const DEGREES = [4326, 4979, 4269, 6318, 4258, 4283, 7844];
/** By EPSG code: the metre, the foot and the US survey foot. */
const UNIT_METERS: Readonly<Record<number, number>> = { [METRE]: 1, 9002: 0.3048, 9003: 1200 / 3937 };

type Point = { lat: number; lon: number };

/** Pixels are counted from the image's top left corner, so the first one's centre is at 0.5, 0.5. */
export interface Georeference {
  name: string;
  toPoint(column: number, row: number): Point;
  toPixel(point: Point): [column: number, row: number];
}

export async function isGeoreferenced(image: GeoTIFFImage): Promise<boolean> {
  return (await readAffine(image)) !== undefined;
}

export async function readGeoreference(image: GeoTIFFImage, path: string): Promise<Georeference> {
  const keys = image.getGeoKeys() ?? {};
  const terms = await readAffine(image);
  if (!terms) {
    const advice = "If it has a world file or control points, run gdalwarp -t_srs EPSG:3857 on it first.";
    throw new Refusal("invalid", `${path} is a TIFF that does not say where it lies. ${advice}`);
  }
  const system = await identifySystem(keys);
  if (!system) {
    const code = codeOf(keys);
    const name = code === USER_DEFINED ? "a coordinate system without an EPSG code" : `EPSG:${code}`;
    throw new Refusal(
      "invalid",
      `${path} is in ${name}, which cannot be converted to WGS 84 here. Run gdalwarp -t_srs EPSG:3857 on it first.`,
    );
  }
  const [a, b, c, d, e, f] = terms;
  const determinant = a * e - b * d;
  const shift = keys.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0.5 : 0;
  const middle = a * (image.getWidth() / 2) + b * (image.getHeight() / 2) + c;
  return {
    name: system.name,
    toPoint(column, row) {
      const [lon, lat] = system.toDegrees([
        a * (column - shift) + b * (row - shift) + c,
        d * (column - shift) + e * (row - shift) + f,
      ]);
      return { lat, lon };
    },
    toPixel({ lat, lon }) {
      let [x, y] = system.fromDegrees([lon, lat]);
      // An image that crosses 180° goes on past the edge of its coordinate system.
      if (system.period) x -= system.period * Math.round((x - middle) / system.period);
      return [(e * (x - c) - b * (y - f)) / determinant + shift, (a * (y - f) - d * (x - c)) / determinant + shift];
    },
  };
}

/** x = a·column + b·row + c, and y = d·column + e·row + f. */
type Affine = [a: number, b: number, c: number, d: number, e: number, f: number];

async function readAffine({ fileDirectory }: GeoTIFFImage): Promise<Affine | undefined> {
  const [matrix, tie, scale] = await Promise.all(
    (["ModelTransformation", "ModelTiepoint", "ModelPixelScale"] as const).map((tag) => fileDirectory.loadValue(tag)),
  );
  if (matrix) return [0, 1, 3, 4, 5, 7].map((index) => matrix[index]) as Affine;
  if (!tie || !scale) return undefined;
  const [[column = 0, row = 0, , x = 0, y = 0], [across = 0, down = 0]] = [tie, scale];
  return [across, 0, x - column * across, 0, -down, y + row * down];
}

function codeOf(keys: Record<string, unknown>): number {
  return Number(
    (keys.GTModelTypeGeoKey === GEOGRAPHIC_MODEL ? keys.GeographicTypeGeoKey : keys.ProjectedCSTypeGeoKey) ??
      USER_DEFINED,
  );
}

/** `period` is the width of the world, in a system that runs on past 180°. */
async function identifySystem(
  keys: Record<string, unknown>,
): Promise<(CoordinateSystem & { period?: number }) | undefined> {
  const [code, geographic] = [codeOf(keys), Number(keys.GeographicTypeGeoKey)];
  const isNearWgs84 =
    DEGREES.includes(geographic) || (geographic === USER_DEFINED && keys.GeogEllipsoidGeoKey === WGS84_ELLIPSOID);
  if (keys.GTModelTypeGeoKey === GEOGRAPHIC_MODEL)
    return isNearWgs84
      ? { name: "degrees", metersPerUnit: 1, period: 360, toDegrees: (place) => place, fromDegrees: (place) => place }
      : systemOf(code);
  const citation = `${keys.GTCitationGeoKey} ${keys.PCSCitationGeoKey}`;
  const isWebMercator = WEB_MERCATOR.includes(code) || /Web_Mercator_Auxiliary_Sphere|Pseudo.Mercator/.test(citation);
  // A UTM system without a code of its own names its projection: 16001 to 16060 in the north, 16101 to 16160 in the south.
  const projection = Number(keys.ProjectionGeoKey) - 16_000;
  const isUtm =
    code === USER_DEFINED && isNearWgs84 && projection < 200 && projection % 100 >= 1 && projection % 100 <= 60;
  const system = await systemOf(isWebMercator ? 3857 : isUtm ? 32_600 + projection : code);
  if (!system) return undefined;
  // A file may count in feet in a system of metres, or the other way round.
  const unit =
    keys.ProjLinearUnitsGeoKey === undefined ? system.metersPerUnit : UNIT_METERS[Number(keys.ProjLinearUnitsGeoKey)];
  if (!unit) return undefined;
  const scale = unit / system.metersPerUnit;
  return {
    ...system,
    toDegrees: ([x, y]) => system.toDegrees([x * scale, y * scale]),
    fromDegrees: (degrees) => system.fromDegrees(degrees).map((value) => value / scale) as [number, number],
    ...(isWebMercator && { name: "Web Mercator", period: EQUATOR_METERS / unit }),
  };
}

import type { GeoTIFFImage } from "geotiff";
import proj4 from "proj4";
import { Refusal } from "#domain/decision.js";
import type { Point } from "#domain/maps/point.js";

const USER_DEFINED = 32_767;
const PIXEL_IS_POINT = 2;
const GEOGRAPHIC_MODEL = 2;
const WGS84_ELLIPSOID = 7030;
const METRE = 9001;
const WEB_MERCATOR = [3857, 3785];
/** WGS 84, and the datums within two metres of it, which are taken for it: NAD83 (also 2011), ETRS89, GDA94, GDA2020. */
const DEGREES = [4326, 4979, 4269, 6318, 4258, 4283, 7844];
/** On those datums: the EPSG code less the zone, the first and last zone, and whether it is the southern half. */
const UTM_SERIES = [
  [32_600, 1, 60, false],
  [32_700, 1, 60, true],
  [26_900, 1, 23, false],
  [6329, 1, 19, false],
  [25_800, 28, 38, false],
  [28_300, 48, 58, true],
  [7800, 46, 59, true],
] as const;

/** Pixels are counted from the image's top left corner, so the first one's centre is at 0.5, 0.5. */
export interface Georeference {
  name: string;
  toPoint(column: number, row: number): Point;
  toPixel(point: Point): [column: number, row: number];
}

export async function readGeoreference(image: GeoTIFFImage, path: string): Promise<Georeference> {
  const keys = image.getGeoKeys() ?? {};
  const terms = await readAffine(image);
  if (!terms) {
    const advice = "If it has a world file or control points, run gdalwarp -t_srs EPSG:3857 on it first.";
    throw new Refusal("invalid", `${path} is a TIFF that does not say where it lies. ${advice}`);
  }
  const system = identifySystem(keys);
  if (!system) {
    const code = keys.ProjectedCSTypeGeoKey ?? keys.GeographicTypeGeoKey ?? USER_DEFINED;
    const name = code === USER_DEFINED ? "an unknown coordinate system" : `EPSG:${code}`;
    throw new Refusal(
      "invalid",
      `${path} is in ${name}; only Web Mercator, WGS 84 and UTM are read. Run gdalwarp -t_srs EPSG:3857 on it first.`,
    );
  }
  const [a, b, c, d, e, f] = terms;
  const determinant = a * e - b * d;
  const shift = keys.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0.5 : 0;
  const converter = system.definition ? proj4("EPSG:4326", system.definition) : undefined;
  const middle = a * (image.getWidth() / 2) + b * (image.getHeight() / 2) + c;
  return {
    name: system.name,
    toPoint(column, row) {
      const place = [a * (column - shift) + b * (row - shift) + c, d * (column - shift) + e * (row - shift) + f];
      const [lon = Number.NaN, lat = Number.NaN] = converter?.inverse(place) ?? place;
      return { lat, lon };
    },
    toPixel({ lat, lon }) {
      let [x = Number.NaN, y = Number.NaN] = converter?.forward([lon, lat]) ?? [lon, lat];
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

function identifySystem(
  keys: Record<string, unknown>,
): { name: string; definition?: string; period?: number } | undefined {
  const [projected, geographic] = [Number(keys.ProjectedCSTypeGeoKey), Number(keys.GeographicTypeGeoKey)];
  const isNearWgs84 =
    DEGREES.includes(geographic) || (geographic === USER_DEFINED && keys.GeogEllipsoidGeoKey === WGS84_ELLIPSOID);
  if (keys.GTModelTypeGeoKey === GEOGRAPHIC_MODEL) return isNearWgs84 ? { name: "degrees", period: 360 } : undefined;
  if ((keys.ProjLinearUnitsGeoKey ?? METRE) !== METRE) return undefined;
  const citation = `${keys.GTCitationGeoKey} ${keys.PCSCitationGeoKey}`;
  if (WEB_MERCATOR.includes(projected) || /Web_Mercator_Auxiliary_Sphere|Pseudo.Mercator/.test(citation)) {
    return { name: "Web Mercator", definition: "EPSG:3857", period: 2 * Math.PI * 6_378_137 };
  }
  const utm = (zone: number, isSouth: boolean) => ({
    name: `UTM zone ${zone}${isSouth ? "S" : "N"}`,
    definition: `+proj=utm +zone=${zone}${isSouth ? " +south" : ""} +datum=WGS84`,
  });
  for (const [base, first, last, isSouth] of UTM_SERIES) {
    if (projected >= base + first && projected <= base + last) return utm(projected - base, isSouth);
  }
  // A system without a code of its own names its projection: 16001 to 16060 in the north, 16101 to 16160 in the south.
  const projection = Number(keys.ProjectionGeoKey) - 16_000;
  const zone = projection % 100;
  return isNearWgs84 && projection < 200 && zone >= 1 && zone <= 60 ? utm(zone, projection > 100) : undefined;
}

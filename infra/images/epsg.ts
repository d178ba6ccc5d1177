// Coordinate systems by their EPSG codes, through PROJ and its database, as in GDAL. The flat lists of definitions that
// npm has lack or garble the shift between datums, which puts a Dutch or a British map over 100 m out.
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

type Pair = [x: number, y: number];

export interface CoordinateSystem {
  name: string;
  /** It means nothing in a system of degrees. */
  metersPerUnit: number;
  /** Easting and northing, to longitude and latitude in WGS 84, and back. What cannot be converted is not finite. */
  toDegrees(place: Pair): Pair;
  fromDegrees(degrees: Pair): Pair;
}

/** PROJ's C interface, as Emscripten gives it. The package's own one runs in workers, and fetches grids from the web. */
interface Proj {
  FS: { writeFile(path: string, bytes: Buffer): void };
  HEAPF64: Float64Array;
  ccall<Result>(name: string, result: string, types: string[], values: (string | number)[]): Result;
  stringToNewUTF8(text: string): number;
  setValue(address: number, value: number, type: string): void;
  _malloc(bytes: number): number;
}

interface ProjJson {
  name: string;
  coordinate_system?: { axis: { unit: string | { conversion_factor: number } }[] };
}

const GRS80_RADIUS = '"semi_major_axis": 6378137';

async function start() {
  const main = pathToFileURL(createRequire(import.meta.url).resolve("proj-wasm"));
  const { default: create } = await import(new URL("proj-emscripten.js", main).href);
  const proj: Proj = await create({ printErr() {} });
  const typed = <Result>(result: string, name: string, values: (string | number)[]): Result =>
    proj.ccall(
      `proj_${name}`,
      result,
      values.map((value) => typeof value),
      values,
    );
  const call = (name: string, ...values: (string | number)[]): number => typed("number", name, values);
  const context = call("context_create");
  proj.FS.writeFile("/proj.db", await readFile(new URL("proj.db", main)));
  call("context_set_database_path", context, "/proj.db", 0, 0);
  const [coordinate, exactOnly] = [proj._malloc(32), proj._malloc(8)];
  proj.setValue(exactOnly, proj.stringToNewUTF8("ALLOW_BALLPARK=NO"), "i32");
  proj.setValue(exactOnly + 4, 0, "i32");

  return (code: number): CoordinateSystem | undefined => {
    const [own, wgs84] = [code, 4326].map((one) => call("create", context, `EPSG:${one}`)) as Pair;
    if (!own) return undefined;
    const json = typed<string>("string", "as_projjson", [context, own, 0]);
    const { name, coordinate_system }: ProjJson = JSON.parse(json);
    // Modern datums, which all have this ellipsoid, lie within two metres of WGS 84 unless the database says otherwise.
    const operation =
      call("create_crs_to_crs_from_pj", context, own, wgs84, 0, exactOnly) ||
      (json.includes(`${GRS80_RADIUS},`) && call("create_crs_to_crs_from_pj", context, own, wgs84, 0, 0));
    const eastFirst = operation && call("normalize_for_visualization", context, operation);
    const unit = coordinate_system?.axis[0]?.unit;
    if (!eastFirst || !unit) return undefined;
    const convert =
      (direction: number) =>
      (place: Pair): Pair => {
        const at = coordinate / 8;
        proj.HEAPF64.set([...place, 0, Infinity], at);
        call("trans_array", eastFirst, direction, 1, coordinate);
        return [proj.HEAPF64[at] as number, proj.HEAPF64[at + 1] as number];
      };
    const metersPerUnit = typeof unit === "string" ? 1 : unit.conversion_factor;
    return { name, metersPerUnit, toDegrees: convert(1), fromDegrees: convert(-1) };
  };
}

let starting: ReturnType<typeof start> | undefined;

/** Undefined if there is no such code, or no way from it to WGS 84 without a grid file. */
export async function systemOf(code: number): Promise<CoordinateSystem | undefined> {
  starting ??= start();
  return (await starting)(code);
}

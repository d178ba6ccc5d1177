import { join } from "node:path";
import sharp from "sharp";
import { centreOf, nameOf, tileAt } from "#domain/maps/mercator.js";
import { run } from "#harness/processes.js";
import { TestServer } from "#harness/server.js";
import { program, temporaryFolder, until } from "#harness/testing.js";
import { download, SATELLITE } from "#harness/tile-server.js";
import { type Benchmark, percentile, timedMs } from "./figures.js";
import { peakWhile, residentMb } from "./memory.js";

const SIDES = [7000, 14_000];
/** The large image's middle: it lies in UTM zone 17 from 306,000 east and 4,545,000 north, in pixels of 0.46 m. */
const MIDDLE = { lat: 41.0049, lon: -83.2685 };
const STITCH_METERS = 5600;
const LOOKUPS = 500;

const peakMb = (pid: number | undefined, work: Promise<unknown>): Promise<number> =>
  peakWhile(work, () => residentMb(pid));

async function succeed({ finished }: ReturnType<typeof run>): Promise<void> {
  const { status, stderr } = await finished;
  if (status !== 0) throw new Error(stderr);
}

/** Imports generated orthophotos of two sizes, then reads and stitches their tiles. Needs GDAL. */
export const maps: Benchmark = async (progress) => {
  const { missing } = program("gdalinfo");
  if (missing) throw new Error(`The maps benchmark needs GDAL: ${missing}.`);
  const cwd = temporaryFolder();
  const gdal = (name: string, args: string): Promise<void> => succeed(run(name, args.split(" "), { cwd }));
  const noise = { type: "gaussian", mean: 110, sigma: 30 } as const;
  await sharp({ create: { width: 3000, height: 3000, channels: 3, background: "black", noise } })
    .tiff({ compression: "none" })
    .toFile(join(cwd, "noise.tif"));
  const server = await new TestServer().start();
  const imports: { ms: number; mb: number }[] = [];
  for (const [index, side] of SIDES.entries()) {
    progress(`importing ${side}×${side} pixels`);
    const corners = `306000 4545000 ${306_000 + side * 0.46} ${4_545_000 - side * 0.46}`;
    await gdal(
      "gdal_translate",
      `-outsize ${side} ${side} -a_srs EPSG:${32_616 + index} -a_ullr ${corners} noise.tif ${side}.tif`,
    );
    const command = server.spawn(["maps", "import", join(cwd, `${side}.tif`)]);
    const [ms, mb] = await Promise.all([timedMs(() => command.finished), peakMb(command.child.pid, succeed(command))]);
    imports.push({ ms, mb });
  }
  const [small = { ms: 0, mb: 0 }, large = small] = imports;
  progress("the smaller one through gdal2tiles");
  const gdalMs = await timedMs(() =>
    gdal("gdal2tiles.py", `-q -r bilinear -z 11-18 -w none --processes 2 ${SIDES[0]}.tif tiles`),
  );

  progress("reading and stitching");
  const middle = tileAt(MIDDLE, 18);
  const asks = [
    () => server.get("/status"),
    () => download(server, nameOf(middle)),
    () => server.ask("GET", `${SATELLITE}/tiles/18/0/0`),
  ];
  const times: number[][] = [[], [], []];
  for (let turn = 0; turn < LOOKUPS; turn++)
    for (const [index, ask] of asks.entries()) times[index]?.push(await timedMs(ask));
  const [statusMs = 0, hitMs = 0, missMs = 0] = times.map((one) => percentile(one, 0.5));

  const { lat: latitude, lon: longitude } = centreOf(middle);
  const pid = server.process?.child.pid;
  const idleMb = residentMb(pid);
  const body = { id: "large", latitude, longitude, sizeMeters: STITCH_METERS, stitchTiles: true };
  const { tilesTotal } = await server.post<{ tilesTotal: number }>(`${SATELLITE}/request`, body);
  const busyMs: number[] = [];
  const isStitched = async (): Promise<unknown> => {
    busyMs.push(await timedMs(() => server.get("/status")));
    const { errorMessage, stitchedImagePath } = await server.get(`${SATELLITE}/region/large`);
    if (errorMessage) throw new Error(String(errorMessage));
    return stitchedImagePath;
  };
  const stitching = until("the region is stitched", isStitched, 600_000);
  const [stitchMs, stitchMb] = await Promise.all([timedMs(() => stitching), peakMb(pid, stitching)]);
  await server.stop();
  return [
    { name: "import a GeoTIFF of 49 megapixels", value: small.ms / 1000, unit: "s" },
    { name: "that against gdal2tiles, which only writes PNG files", value: small.ms / gdalMs, unit: "x" },
    { name: "import one of 196 megapixels", value: large.ms / 1000, unit: "s" },
    { name: "the command's memory for it", value: large.mb, unit: "MB" },
    { name: "that against the memory for a quarter of the pixels", value: large.mb / small.mb, unit: "x", atMost: 1.5 },
    { name: "a stored tile, p50", value: hitMs, unit: "ms" },
    { name: "that against GET /status", value: hitMs / statusMs, unit: "x" },
    { name: "a missing tile against GET /status", value: missMs / statusMs, unit: "x" },
    { name: `stitch ${tilesTotal} tiles`, value: stitchMs / 1000, unit: "s" },
    {
      name: "the server's added memory against the image's pixels",
      value: (stitchMb - idleMb) / ((tilesTotal * 3) / 16),
      unit: "x",
      atMost: 0.6,
    },
    { name: "GET /status meanwhile, p99", value: percentile(busyMs, 0.99), unit: "ms" },
  ];
};

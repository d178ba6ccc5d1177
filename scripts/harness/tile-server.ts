import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import sharp from "sharp";
import type { Api } from "./api.js";
import { type Tests, until } from "./testing.js";

export const SATELLITE = "/api/satellite";

/** Answers in place of the tile server. It may call `serve` to give the tile after all. */
export type Fault = (response: ServerResponse, serve: () => Promise<void>, request: IncomingMessage) => unknown;

/** Generated tiles on loopback, each of one colour that tells its address. */
export class TileServer {
  url = "";
  readonly requests: { name: string; atMs: number }[] = [];
  /** By `z/x/y`, or `*` for all others. */
  readonly faults = new Map<string, Fault>();
  /** The blue of every tile, to tell one year's imagery from another's. */
  blue = 40;
  mostAtOnce = 0;
  #open = 0;
  #server = createServer((request, response) => {
    const [name = "", , x, y] = /(\d+)\/(\d+)\/(\d+)/.exec(request.url ?? "") ?? [];
    this.requests.push({ name, atMs: performance.now() });
    this.mostAtOnce = Math.max(this.mostAtOnce, ++this.#open);
    response.once("close", () => this.#open--);
    const serve = async (): Promise<void> => {
      const [r, g, b] = [...colourOf(Number(x), Number(y)), this.blue];
      response.end(await plainTile({ r, g, b }).jpeg().toBuffer());
    };
    const fault = this.faults.get(name) ?? this.faults.get("*");
    void (fault ? fault(response, serve, request) : serve());
  });

  static async start(test: Tests): Promise<TileServer> {
    const tiles = new TileServer();
    await once(tiles.#server.listen(0, "127.0.0.1").unref(), "listening");
    tiles.url = `http://127.0.0.1:${(tiles.#server.address() as AddressInfo).port}`;
    test.before.each(() => tiles.faults.clear());
    test.after(() => tiles.#server.close().closeAllConnections());
    return tiles;
  }

  get template(): string {
    return `${this.url}/{z}/{x}/{y}.jpg`;
  }

  count(name: string): number {
    return this.requests.filter((request) => request.name === name).length;
  }
}

/** The red and green of a generated tile. */
export function colourOf(x: number, y: number): [number, number] {
  return [20 + (x % 8) * 24, 20 + (y % 8) * 24];
}

export function plainTile(
  background: { r: number; g: number; b: number; alpha?: number },
  size = 256,
): ReturnType<typeof sharp> {
  return sharp({ create: { width: size, height: size, channels: background.alpha === undefined ? 3 : 4, background } });
}

/** The body of an answer that must be a success. */
export async function download(api: Api, path: string): Promise<Buffer> {
  const response = await api.open("GET", path.startsWith("/") ? path : `${SATELLITE}/tiles/${path}`);
  const bytes = await buffer(response);
  if (response.statusCode !== 200) throw new Error(`${path} answered ${response.statusCode}: ${bytes}`);
  return bytes;
}

/** RGBA. */
export async function pixelOf(image: Buffer, left = 128, top = 128): Promise<number[]> {
  return [...(await sharp(image).extract({ left, top, width: 1, height: 1 }).ensureAlpha().raw().toBuffer())];
}

export function isNear(colour: number[], wanted: number[], tolerance = 6): boolean {
  return wanted.every((level, channel) => Math.abs(level - (colour[channel] ?? Number.NaN)) <= tolerance);
}

/** `path` is `region/ID` or `route/ID`. */
export function finished(api: Api, path: string): Promise<{ status: string }> {
  return until(`${path} has finished`, async () => {
    const job = await api.get<{ status: string }>(`${SATELLITE}/${path}`);
    return ["completed", "failed"].includes(job.status) ? job : undefined;
  });
}

/** The environment of a server whose clock starts at that time. */
export function clockAt(start: string): NodeJS.ProcessEnv {
  return { NODE_OPTIONS: `--import=${new URL(`./shifted-clock.js?start=${start}`, import.meta.url)}` };
}

import { createInterface } from "node:readline/promises";
import { messageOf } from "#infra/process/errors.js";
import { plain, warn } from "#infra/process/output.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { Input } from "../../client/api.js";
import type { Client } from "../../client/client.js";
import { parsePoint } from "./setup.js";

const USUAL_WAIT_MS = 600_000;
const MAX_WAIT_MS = 24 * 3_600_000;
const UNITS_MS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000 };

/** Unless told otherwise, a person at a terminal may take any time. */
export function parseWait(text: string | undefined): number {
  if (text === undefined) return process.stdin.isTTY ? Infinity : USUAL_WAIT_MS;
  const [, amount, unit = "m"] = /^(\d*\.?\d+)\s*(s|sec|m|min|h)?$/.exec(text.trim().toLowerCase()) ?? [];
  const waitMs = Number(amount) * (UNITS_MS[unit.charAt(0)] as number);
  if (waitMs <= MAX_WAIT_MS) return waitMs;
  throw new UsageError(
    `--wait-for-help must be minutes, or a time such as 90s or 2h, of a day at most, not "${text}".`,
  );
}

export interface HelpRequest {
  client: Client;
  url: string;
  flightId: string;
  frameId: number;
  name: string;
  /** The size of the server's copy of the photo, as a share of the user's file. */
  scale: number;
  /** Aborts when the flight goes on, whoever helped it. */
  signal: AbortSignal;
}

/** Says how to give a fix, and on a terminal asks for one. */
export async function askForHelp({ client, url, flightId, frameId, name, scale, signal }: HelpRequest): Promise<void> {
  const params = { flight_id: flightId };
  // The URL may hold the key as its password, which must not be printed.
  const { origin, pathname } = new URL(url);
  const curl = `curl -H "X-API-Key: $KEY" ${origin}${pathname.replace(/\/+$/, "")}/flights/${flightId}`;
  warn(
    plain(
      `The flight is lost at photo ${frameId} (${name}), and waits. Name one spot in that photo and its place on the map:`,
    ),
  );
  warn(`  ${curl}/frames/${frameId}/context`);
  warn(`  ${curl}/user-fix -d '{"frame_id":${frameId},"uav_pixel":[X,Y],"satellite_gps":{"lat":LAT,"lon":LON}}'`);
  warn(`  ${curl}/skip -X POST`);
  if (scale < 1)
    warn(`The server has a smaller copy. In a request, multiply the pixels of your own file by ${scale.toFixed(4)}.`);
  if (!process.stdin.isTTY) return;
  const terminal = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  try {
    while (!signal.aborted) {
      const answer = (
        await terminal.question('Or type here "X,Y LAT,LON", with a pixel of your own file, or "skip": ', { signal })
      ).trim();
      try {
        await (answer.toLowerCase() === "skip"
          ? client.request("POST /flights/:flight_id/skip", { params, patienceMs: 0 })
          : client.request("POST /flights/:flight_id/user-fix", {
              params,
              body: parseFix(answer, frameId, scale),
              patienceMs: 0,
            }));
        return;
      } catch (error) {
        warn(plain(messageOf(error)));
      }
    }
  } finally {
    terminal.close();
  }
}

export function parseFix(
  answer: string,
  frame_id: number,
  scale: number,
): Input<"POST /flights/:flight_id/user-fix">["body"] {
  const [x, y, ...place] = answer.split(/[\s,]+/);
  return {
    frame_id,
    uav_pixel: [Number(x) * scale, Number(y) * scale],
    satellite_gps: parsePoint(place.join(), "After the pixel, the place"),
  };
}

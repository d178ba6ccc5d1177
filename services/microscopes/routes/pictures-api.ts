import * as v from "valibot";
import type { Role } from "#domain/access/roles.js";
import { numeral, wholeBetween } from "#infra/input/schema.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { ITEM_REFUSALS } from "./item-schemas.js";

const pixels = (least: number) => v.optional(numeral(wholeBetween(least, 1_000_000)));
const WindowQuery = v.pipe(
  v.object({ x: pixels(0), y: pixels(0), w: pixels(1), h: pixels(1) }),
  v.check(
    ({ x, y, w, h }) => new Set([x, y, w, h].map((one) => one === undefined)).size === 1,
    "must have all of x, y, w and h, or none",
  ),
);

const show = (what: string, files: string[]) =>
  route({
    summary: `Get the picture of ${what}`,
    details: "`x`, `y`, `w` and `h` are the centre and size of a part to cut out, in the pixels of the full image.",
    allow: [...READERS, "agent"],
    takesLimitedKeys: true,
    query: WindowQuery,
    files,
    refusals: { ...ITEM_REFUSALS, 404: "There is no such item, or no picture of it was sent." },
  });

const store = (what: string, ...others: Role[]) =>
  route(
    {
      summary: `Send a picture of ${what}`,
      details: "A JPEG or PNG of up to 16 MiB and 25 million pixels. Sending the same again stores nothing.",
      allow: ["agent", "operator", ...others],
      upload: "application/octet-stream",
      answer: v.object({ sha256: v.string() }),
      refusals: { ...ITEM_REFUSALS, 413: "It is too large, or the server's disk has no room for it." },
    },
    { answer: { sha256: "0f".repeat(32) } },
  );

export const PICTURES_API = section(
  "Acquisitions",
  {
    "GET /grids/:uuid/atlas_image": show("a grid's atlas", ["image/png"]),
    "PUT /grids/:uuid/atlas_image": store("a grid's atlas"),
    "GET /gridsquares/:uuid/gridsquare_image": show("a square", ["image/png"]),
    "PUT /gridsquares/:uuid/gridsquare_image": store("a square"),
    "GET /micrographs/:uuid/micrograph_image": show("a micrograph", ["image/jpeg", "image/png"]),
    "PUT /micrographs/:uuid/micrograph_image": store("a micrograph", "pipeline"),
  },
  { invalidStatus: 422 },
);

// Holds services/ to the order in docs/architecture.md.
import * as assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { sourceFiles } from "#harness/checkout.js";
import { importsOf } from "#harness/imports.js";
import { tests } from "#harness/testing.js";

const test = tests();
const product = sourceFiles().filter((path) => /^(infra|services)\/.*(?<!\.test)\.tsx?$/.test(path));
const folderOf = (path) => (path?.startsWith("services/") ? path.split("/")[1] : undefined);
const AREAS = product.filter((path) => /^services\/(?!area\/)[^/]+\/area\.ts$/.test(path)).map(folderOf);

/** A folder may import from those in later rows, and from no other. The areas have rules of their own among themselves. */
const ORDER = [
  ["cli"],
  ["demo", "mcp", "replay"],
  ["console", "agent", "loader"],
  ["client"],
  ["server"],
  AREAS,
  ["area"],
  ["audit"],
  ["blobs", "notifications"],
  ["access", "projector"],
  ["gateway"],
];
/** An area that is not named here may use any other. */
const USES = { microscopes: [], maps: [], fleet: [], flights: ["maps"], detection: ["flights", "maps", "fleet"] };
const rankOf = (folder) => ORDER.findIndex((row) => row.includes(folder));
const isSchemaFile = (path) => /[/-](api|schemas|examples)\.ts$/.test(path);

function breachOf(path, { file, isType }) {
  const [from, to] = [folderOf(path), folderOf(file)];
  if (!from || !to || from === to) return undefined;
  if (AREAS.includes(from) && AREAS.includes(to)) {
    if (USES[from]?.includes(to) === false) return "an area that it may not use";
    return file === `services/${to}/area.ts` || isSchemaFile(file)
      ? undefined
      : "more than that area's area.ts and schemas";
  }
  if (rankOf(from) < 0 || rankOf(to) <= rankOf(from)) return "against the order";
  const isOverHttp = ["console", "agent", "loader", "client"].includes(from) && rankOf(to) >= rankOf("server");
  return isOverHttp && !isType ? "more than types from the server" : undefined;
}

const breachesIn = (path, source) =>
  importsOf(path, source).flatMap((one) =>
    breachOf(path, one) ? `${path} imports ${one.file}, ${breachOf(path, one)}` : [],
  );

/** One circle among these pairs of importer and imported, if there is any. */
function circleIn(edges) {
  const cleared = new Set();
  function search(trail) {
    const last = trail.at(-1);
    if (trail.indexOf(last) < trail.length - 1) return trail.slice(trail.indexOf(last));
    if (cleared.has(last)) return undefined;
    for (const [from, to] of edges) {
      const circle = from === last && to !== last && search([...trail, to]);
      if (circle) return circle;
    }
    cleared.add(last);
    return undefined;
  }
  return edges.map(([from]) => search([from])).find(Boolean);
}

test("every folder of services/ has its place in the order, and every import follows it", () => {
  assert.ok(AREAS.length >= 5 && product.some((path) => path.endsWith(".tsx")));
  assert.deepEqual(
    product.filter((path) => folderOf(path) && rankOf(folderOf(path)) < 0),
    [],
  );
  assert.deepEqual(
    product.flatMap((path) => breachesIn(path)),
    [],
  );
});

test("each way of importing against the order is noticed, for types too", () => {
  for (const [path, source, breach] of [
    ["services/gateway/a.ts", 'import type { B } from "../access/b.js";', /against the order/],
    ["services/audit/a.ts", 'import { type B } from "#services/area/area.js";', /against the order/],
    ["services/access/a.ts", 'type B = typeof import("../projector/b.js");', /against the order/],
    ["services/demo/a.ts", 'const { b } = await import("../cli/b.js");', /against the order/],
    ["services/maps/a/b.ts", 'export type { C } from "../../server/c.js";', /against the order/],
    ["services/stray/a.ts", 'import "../gateway/b.js";', /against the order/],
    ["services/maps/a.ts", 'import type { B } from "../flights/area.js";', /may not use/],
    ["services/microscopes/a.ts", 'import { area } from "../fleet/area.js";', /may not use/],
    ["services/flights/a.ts", 'import type {\n  B,\n} from "../maps/tiles/b.js";', /more than that area's/],
    ["services/client/a.ts", 'import { API } from "../fleet/routes/api.js";', /more than types/],
    ["services/console/a.tsx", 'import { b } from "../audit/b.js";', /more than types/],
  ]) {
    assert.match(breachesIn(path, source).join(), breach, source);
  }
});

test("no folders of services/ import each other in a circle", () => {
  const pairs = product.flatMap((path) => importsOf(path).map(({ file }) => `${folderOf(path)} ${folderOf(file)}`));
  const edges = [...new Set(pairs)].map((pair) => pair.split(" ")).filter((edge) => !edge.includes("undefined"));
  assert.ok(edges.length > ORDER.length);
  assert.equal(circleIn(edges), undefined);
  assert.deepEqual(
    circleIn([
      ["a", "a"],
      ["a", "b"],
      ["b", "c"],
      ["c", "d"],
      ["d", "b"],
    ]),
    ["b", "c", "d", "b"],
  );
  assert.ok(circleIn([...edges, ["gateway", "cli"]]));
});

test("the gateway names no area, not even in a comment", () => {
  const words = [
    ...AREAS.map((name) => name.replace(/s$/, "")),
    "session",
    "instruction",
    "smartem",
    "tile",
    "photo",
    "device(?!-width)",
  ];
  // A `Map` and its `map` are the language's, and `device-width` is HTML's.
  const naming = new RegExp(
    `\\b(${words.map((word) => (word === "map" ? "maps" : word)).join("|")})|is(${words.join("|")})`,
    "i",
  );
  const gateway = product.filter((path) => folderOf(path) === "gateway");
  assert.ok(gateway.length > 10 && naming.test("/flights/batch-rules"));
  assert.deepEqual(
    gateway.filter((path) => naming.test(readFileSync(path, "utf8"))),
    [],
  );
});

test("infra/ and the folders below the areas import no area's rules or projections", () => {
  const below = product.filter((path) => !folderOf(path) || rankOf(folderOf(path)) >= rankOf("area"));
  const isOfArea = ({ file = "" }) => /^(domain|projections)\//.test(file) && AREAS.includes(file.split("/")[1]);
  assert.ok(isOfArea({ file: "domain/flights/flight.ts" }));
  assert.deepEqual(
    below.filter((path) => importsOf(path).some(isOfArea)),
    [],
  );
});

test("the client reaches no package but valibot, the SSE parser and the proxy agents, so its users need no other", () => {
  const [files, packages] = [new Set(["services/client/index.ts"]), new Set()];
  for (const path of files)
    for (const { file, package: name } of importsOf(path)) (file ? files : packages).add(file ?? name);
  for (const area of AREAS)
    assert.ok(files.has(`services/${area}/routes/api.ts`), `services/client/api.ts lacks ${area}`);
  assert.deepEqual([...packages].filter((name) => !name.startsWith("node:")).sort(), [
    "eventsource-parser",
    "http-proxy-agent",
    "https-proxy-agent",
    "valibot",
  ]);
});

test.run();

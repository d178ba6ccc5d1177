// `npm run bench` runs all but the four longest benchmarks, and `npm run bench -- delivery` only that one. `--json` prints the figures as JSON.

import { cpus, totalmem } from "node:os";
import { card, largeCard } from "./card.js";
import { consoleTasks } from "./console.js";
import { delivery } from "./delivery.js";
import { detection } from "./detection.js";
import { detectionAccuracy } from "./detection-accuracy.js";
import { detectionMemory } from "./detection-memory.js";
import { factIndex } from "./fact-index.js";
import { fanOut } from "./fan-out.js";
import { type Benchmark, type Figure, isMissed, lineOf } from "./figures.js";
import { fixes } from "./fixes.js";
import { flightApi } from "./flight-api.js";
import { history } from "./history.js";
import { idle } from "./idle.js";
import { largeLog } from "./large-log.js";
import { longSession } from "./long-session.js";
import { maps } from "./maps.js";
import { nightCosts } from "./night-costs.js";
import { orthomosaic } from "./orthomosaic.js";
import { compareReplay } from "./peer-replay.js";
import { commands, peers } from "./peers.js";
import { placingGrowth } from "./placing-growth.js";
import { soak } from "./soak.js";
import { streams } from "./streams.js";
import { harderSurveys, olderMap, survey } from "./survey.js";
import { update } from "./update.js";
import { verification } from "./verification.js";
import { visit } from "./visit.js";
import { year } from "./year.js";
import { goodMicrographs } from "./yield.js";

const BENCHMARKS: Readonly<Record<string, Benchmark>> = {
  delivery,
  history,
  "fan-out": fanOut,
  streams,
  peers,
  commands,
  replay: compareReplay,
  idle,
  visit,
  yield: goodMicrographs,
  "long-session": longSession,
  survey,
  "harder-surveys": harderSurveys,
  "older-map": olderMap,
  fixes,
  card,
  "large-card": largeCard,
  orthomosaic,
  "placing-growth": placingGrowth,
  "flight-api": flightApi,
  maps,
  detection,
  "detection-accuracy": detectionAccuracy,
  "detection-memory": detectionMemory,
  update,
  "large-log": largeLog,
  verification,
  index: factIndex,
  console: consoleTasks,
  soak,
  year,
  night: nightCosts,
};
/** The first two are the halves of `peers`, and the rest are long. */
const ONLY_IF_NAMED = ["commands", "replay", "soak", "year", "night", "large-card", "orthomosaic"];

const isJson = process.argv.includes("--json");
const named = process.argv.slice(2).filter((word) => word !== "--json");
const unknown = named.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) {
  console.error(`There is no benchmark ${unknown}. There are: ${Object.keys(BENCHMARKS).join(", ")}.`);
  process.exit(2);
}

const machine = `${cpus().length} x ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`;
const results: Record<string, Figure[]> = {};
if (!isJson) console.log(machine);
for (const [name, benchmark] of Object.entries(BENCHMARKS)) {
  if (named.length > 0 ? !named.includes(name) : ONLY_IF_NAMED.includes(name)) continue;
  const figures = await benchmark((text) => console.error(`${name}: ${text}`));
  results[name] = figures;
  if (!isJson) console.log([`\n${name}`, ...figures.map(lineOf), ""].join("\n"));
}
if (isJson) console.log(JSON.stringify({ machine, results }, null, 2));
process.exit(Object.values(results).flat().some(isMissed) ? 1 : 0);

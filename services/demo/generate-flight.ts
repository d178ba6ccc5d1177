// A program: writes the demo's generated map, photos, camera and true positions into the folder that it is given.
// Rendering takes seconds, which the server's event loop must not spend.
import { renameSync, rmSync, writeFileSync } from "node:fs";
import { setPriority } from "node:os";
import { join } from "node:path";
import { generateFlight } from "../flights/placing/generated-flight.js";
import { DEMO_FLIGHT, TILES_FOLDER } from "./flight.js";

setPriority(10);
const folder = process.argv[2] ?? "";
const unfinished = `${folder}.new`;
const flight = generateFlight(DEMO_FLIGHT);
rmSync(unfinished, { recursive: true, force: true });
await flight.writeTiles(join(unfinished, TILES_FOLDER));
await flight.writePhotos(join(unfinished, "photos"));
writeFileSync(join(unfinished, "camera.json"), JSON.stringify(flight.setup.camera));
writeFileSync(join(unfinished, "truth.json"), JSON.stringify(flight.truth.map(({ gps }) => gps)));
rmSync(folder, { recursive: true, force: true });
renameSync(unfinished, folder);

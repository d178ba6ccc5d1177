import { randomUUID } from "node:crypto";
import type { Api } from "#harness/api.js";
import { SEED, seededRandom } from "#harness/testing.js";
import { pause } from "#infra/process/waiting.js";

export const MICROSCOPES = 10;
/** Two items, four events of an instruction, and three results. */
export const EVENTS_A_HOLE = 9;
const HOLES_IN_SQUARE = 50;

async function collect(server: Api, holes: number, holeMs: number, random: () => number): Promise<void> {
  const session = await server.session();
  const stream = await session.connect();
  const report = async (path: string, fields: object): Promise<string> => {
    const uuid = randomUUID();
    await server.post(path, path.endsWith("/foilholes") ? [{ uuid, ...fields }] : { uuid, ...fields });
    return uuid;
  };
  const acquisition = await report("/acquisitions", { name: "Generated", agent_id: session.agentId });
  const grid = await report(`/acquisitions/${acquisition}/grids`, { name: "Grid 1" });
  const startMs = performance.now();
  let square = "";
  for (let number = 0; number < holes; number++) {
    const [gridsquare_id, foilhole_id] = [String(Math.floor(number / HOLES_IN_SQUARE)), String(number)];
    if (number % HOLES_IN_SQUARE === 0) square = await report(`/grids/${grid}/gridsquares`, { gridsquare_id });
    const { instruction_id } = await server.call("POST", `/sessions/${session.sessionId}/instructions`, {
      body: {
        instruction_type: "microscope.control.move_stage",
        payload: { stage_position: { x: 900 * random(), y: 900 * random(), z: 0 } },
      },
      headers: { "idempotency-key": randomUUID() },
    });
    for (const status of ["received", "processed"]) await session.ack(String(instruction_id), status);
    const hole = await report(`/gridsquares/${square}/foilholes`, { foilhole_id, gridsquare_id });
    const micrograph_uuid = await report(`/foilholes/${hole}/micrographs`, { foilhole_id });
    for (const result of [
      { event_type: "motion_correction.completed", total_motion: 20 * random(), average_motion: 0.3 + random() },
      { event_type: "ctf.completed", ctf_max_resolution_estimate: 2.5 + random() },
      { event_type: "particle_picking.completed", number_of_particles_picked: 100 + Math.round(300 * random()) },
    ])
      await server.post("/results", { ...result, micrograph_uuid });
    await pause(startMs + (number + 1) * holeMs - performance.now());
  }
  await server.post(`/sessions/${session.sessionId}/close`);
  stream.close();
}

/** Ten generated microscopes, through the routes that agents and pipelines use. Each takes a hole in `holeMs` at the least. */
export async function runNight(server: Api, holesEach: number, holeMs = 0): Promise<void> {
  const random = seededRandom(SEED);
  await Promise.all(Array.from({ length: MICROSCOPES }, () => collect(server, holesEach, holeMs, random)));
}

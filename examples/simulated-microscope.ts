// An agent for a simulated microscope: it moves a stage and takes images.
//   node scripts/run.mjs examples/simulated-microscope AGENT_ID      with FIELDCAST_KEY set, and FIELDCAST_URL if need be
import { setTimeout as sleep } from "node:timers/promises";
import { Declined, startAgent } from "fieldcast/agent";

const TRAVEL_MICRONS = 1000;
const MICRONS_A_SECOND = 500;

let stage = { x: 0, y: 0, z: 0 };
let images = 0;

const agent = await startAgent({
  url: process.env.FIELDCAST_URL ?? "http://127.0.0.1:8080",
  key: process.env.FIELDCAST_KEY,
  agentId: process.argv[2] ?? "simulated-1",
  journalDir: process.env.JOURNAL,
  handlers: {
    "microscope.control.move_stage": {
      // A move to an absolute position ends in the same place however often it is made.
      repeatable: true,
      async run({ payload }) {
        const { x, y, z } = { ...stage, ...(payload.stage_position as Partial<typeof stage>) };
        if (![x, y, z].every((microns) => Math.abs(microns) <= TRAVEL_MICRONS))
          throw new Declined(`The stage travels ${TRAVEL_MICRONS} microns at most.`);
        await sleep((1000 * Math.hypot(x - stage.x, y - stage.y, z - stage.z)) / MICRONS_A_SECOND);
        stage = { x, y, z };
        return `The stage is at ${x}, ${y}, ${z}.`;
      },
    },
    // An exposure damages the sample, so one that a crash cut off is reported and not repeated.
    async "microscope.control.take_image"() {
      await sleep(200);
      return `Took image ${++images} at ${stage.x}, ${stage.y}.`;
    },
  },
  onEvent(event) {
    if (event.type === "finished")
      console.log(event.outcome.status, event.outcome.result ?? event.outcome.error_message);
  },
});
process.once("SIGINT", agent.stop).once("SIGTERM", agent.stop);
await agent.done;

import * as assert from "node:assert/strict";
import { AthenaStandIn } from "#harness/athena.js";
import { writeVisit } from "#harness/epu-visit.js";
import { RABBITMQ, TestBroker } from "#harness/rabbitmq.js";
import { TestServer } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";

const test = tests();
const QUEUE = "smartem_backend";
const started = [];
test.after(async () => {
  for (const stop of started.reverse()) await stop();
});

async function keep(starting) {
  const part = await starting;
  started.push(() => part.stop());
  return part;
}

/** An agent with its own key, EPU folder and Athena. Both microscopes' folders will hold the very same files. */
async function microscope(server) {
  const [session, athena, folder] = [
    await server.session(),
    await keep(new AthenaStandIn().start()),
    temporaryFolder(),
  ];
  const key = await server.makeKey("agent", { agent_id: session.agentId });
  const agent = server.spawn([
    "agent",
    "--json",
    "--agent-id",
    session.agentId,
    "--key",
    key,
    "--watch",
    folder,
    "--athena",
    athena.url,
  ]);
  started.push(() => agent.end());
  await until("it is connected", () => agent.output.stdout.includes('"connected"'));
  return { ...session, athena, folder };
}

/** The uuids that the agent gives the micrographs, by square, as a pipeline on the same files can work them out. */
async function micrographsOf(server, { agentId, folder }) {
  const parsed = JSON.parse((await server.cli("epu", "parse", folder, "--agent-id", agentId, "--json")).stdout);
  const squareOf = (micrograph) => parsed.foilholes.find(({ uuid }) => uuid === micrograph.foilhole_uuid).gridsquare_id;
  return parsed.micrographs.map((micrograph) => ({ uuid: micrograph.uuid, square: squareOf(micrograph) }));
}

test.needing(
  RABBITMQ,
  "from EPU's files through RabbitMQ to a skip in the right Athena, while the broker and the bridge are killed",
  async () => {
    const [broker, server] = await Promise.all([
      keep(new TestBroker().prepare().then((one) => one.start())),
      keep(new TestServer().start()),
    ]);
    const bridge = server.peer(["--roles", "rabbitmq"]);
    bridge.options.env.AMQP_URL = broker.url;
    await broker.declare(QUEUE);
    await keep(bridge.start());
    const microscopes = [await microscope(server), await microscope(server)];

    const messages = [];
    for (const [index, one] of microscopes.entries()) {
      const { squares } = writeVisit(one.folder, { micrographs: 300 });
      for (const { id } of squares) one.athena.areas.push({ id: Number(id), areaType: "gridsquare" });
      one.bad = squares[index].id;
      for (const [n, { uuid: micrograph_uuid, square }] of (await micrographsOf(server, one)).entries()) {
        messages.push(
          [n, { event_type: "motion_correction.completed", micrograph_uuid, total_motion: 14, average_motion: 0.6 }],
          [
            n,
            {
              event_type: "ctf.completed",
              micrograph_uuid,
              ctf_max_resolution_estimate: square === one.bad ? 7.5 : 3.1,
            },
          ],
        );
      }
    }
    const mixed = messages.sort(([a], [b]) => a - b).map(([, message]) => message);
    await broker.publish(QUEUE, mixed.slice(0, 400));
    await bridge.restart("SIGKILL");
    await broker.publish(QUEUE, mixed.slice(400, 800));
    await broker.restart("SIGKILL");
    await broker.publish(QUEUE, mixed.slice(800));

    const recordedIn = ({ sessionId }) =>
      server.all(`/events?stream=session/${sessionId}&type=ResultRecorded&limit=1000`);
    for (const one of microscopes) {
      await until("all results are recorded", async () => (await recordedIn(one)).length >= 600, 90_000);
      await until(
        "the skip is processed",
        async () => (await server.get(`/sessions/${one.sessionId}`)).counts.processed === 1,
      );
    }
    await until(
      "nothing waits",
      async () => (await broker.depthOf(QUEUE)) === 0 && (await server.all("/results/parked")).length === 0,
    );
    for (const one of microscopes) {
      assert.equal(
        new Set((await recordedIn(one)).map(({ data }) => `${data.result.micrographId} ${data.result.measure}`)).size,
        600,
      );
      assert.equal((await recordedIn(one)).length, 600);
      assert.deepEqual(
        one.athena.decisions.map(({ areaId, decisionType, decisionValue }) => [areaId, decisionType, decisionValue]),
        [[Number(one.bad), "include", "false"]],
      );

      const [instruction, ...others] = await server.all(`/sessions/${one.sessionId}/instructions`);
      const {
        decision,
        messages: weighed,
        steps,
      } = await server.get(`/instructions/${instruction.instruction_id}/trace`);
      assert.deepEqual([others, decision.rule, decision.gridsquare_id], [[], "ctf_resolution_minimum", one.bad]);
      assert.deepEqual(
        weighed.map(({ message }) => Object.keys(message).sort().join()),
        // The fifth hole decides, and each has two shots.
        Array(9).fill("ctf_max_resolution_estimate,event_type,micrograph_uuid"),
      );
      assert.match(
        (await server.get(`/micrographs/${weighed[4].micrograph_id}`)).manifest_file,
        new RegExp(`GridSquare_${one.bad}.Data.FoilHole_`),
      );
      assert.deepEqual(
        steps.map(({ step }) => step),
        ["queued", "delivered", "received", "processed"],
      );
    }
  },
);

test.run();

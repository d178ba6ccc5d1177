import * as assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { publishOnPaper, simulateDevice } from "#harness/devices.js";
import { createFlight, photosOf } from "#harness/flights.js";
import { SMTP, startMailbox, startWebhook } from "#harness/receivers.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { generateFlight } from "../flights/placing/generated-flight.js";

const test = tests(SMTP);
const [hook, mailbox] = [await startWebhook(), await startMailbox()];
const env = {
  FIELDCAST_PUBLIC_URL: "https://fieldcast.example.org/",
  FIELDCAST_NOTIFY_URL: hook.url,
  FIELDCAST_NOTIFY_SMTP_URL: `smtp://${mailbox.address}`,
  FIELDCAST_NOTIFY_EMAIL_TO: "staff@example.org, night@example.org",
  ...{
    FIELDCAST_NOTIFY_AGENT_GONE_SECONDS: "2",
    FIELDCAST_NOTIFY_APPROVAL_SECONDS: "1",
    FIELDCAST_NOTIFY_RESULTS_SECONDS: "2",
  },
  ...{ FIELDCAST_FLIGHT_LOST_AFTER: "1", FIELDCAST_BATCH_MIN_PHOTOS: "1" },
};
const workers = [];
test.after(() => Promise.all(workers.map((worker) => worker.stop())));
// The gateway knows where notices go only in the later tests, so that at first the two workers send them.
const server = serverFor(test, { env: { FIELDCAST_FLIGHT_LOST_AFTER: "1", FIELDCAST_BATCH_MIN_PHOTOS: "1" } });
test.after(() => mailbox.stop().then(hook.close));

const about = (subject) => hook.taken.map(({ body }) => body).filter((body) => body.subject === subject);
const told = (subject, kind, state = "raised") =>
  until(
    `${kind} is ${state} for ${subject}`,
    () => about(subject).find((one) => one.kind === kind && one.state === state),
    90_000,
  );
const mailsWith = (text) => mailbox.mails().filter((mail) => mail.includes(text));
const sentEvents = () => server.all("/events?stream=notices&type=NoticeSent");

test("a killed agent gives one notice and one all-clear, with two workers and their restart between", async () => {
  assert.match((await server.cli("notifications", "test")).stderr, /Notices go nowhere.*FIELDCAST_NOTIFY_URL/);
  for (const _ of [1, 2]) workers.push(server.peer(["--roles", "dispatcher"]));
  for (const worker of workers) Object.assign(worker.options.env, env);
  await Promise.all(workers.map((worker) => worker.start()));
  const { sessionId } = await server.session({ agent_id: "krios-1", session_id: "night 7/a" });
  const startAgent = async () => {
    const agent = server.spawn(["agent", "--agent-id", "krios-1", "--journal", temporaryFolder(), "--exec", "true"]);
    await until(
      "it is connected",
      async () => (await server.get(`/sessions/${encodeURIComponent(sessionId)}`)).connected,
    );
    return agent;
  };
  await (await startAgent()).end("SIGKILL");
  const notice = await told("krios-1", "agent_gone");
  assert.equal(notice.link, "https://fieldcast.example.org/#/sessions/night%207%2Fa");
  assert.match(notice.body, /^The agent is away: its connection ended \d+ s ago/);
  await until("both are recorded", async () => (await sentEvents()).length === 2);

  await Promise.all([workers[0].restart("SIGKILL"), workers[1].restart()]);
  const agent = await startAgent();
  const allClear = await told("krios-1", "agent_gone", "cleared");
  await until("both are recorded", async () => (await sentEvents()).length === 4);
  await server.post(`/sessions/${encodeURIComponent(sessionId)}/close`);
  await Promise.all([agent.end(), ...workers.map((worker) => worker.stop())]);

  assert.deepEqual(
    hook.taken.map(({ body }) => body),
    [notice, allClear],
  );
  assert.equal(allClear.notice_id, notice.id);
  const [[first], [second], all] = [
    mailsWith("Subject: krios-1 needs a person"),
    mailsWith("Subject: Cleared: krios-1"),
    mailbox.mails(),
  ];
  assert.equal(all.length, 2);
  assert.ok(first.includes(notice.link) && first.includes("X-RcptTo: staff@example.org, night@example.org"), first);
  assert.ok(second.includes(`In-Reply-To: <${notice.id}@example.org>`), second);
});

test("each message is signed, and only an admin can try the set-up or get its secret", async () => {
  Object.assign(server.options.env, env);
  await server.restart();
  const { status, stdout } = await server.cli("notifications", "test");
  assert.deepEqual([status, stdout, mailsWith("A trial notice").length], [0, "webhook: sent\nemail: sent\n", 1]);
  const key = Buffer.from((await server.cli("notifications", "secret")).stdout.replace("whsec_", ""), "base64");
  for (const { headers, raw, body } of hook.taken) {
    const signed = `${body.id}.${headers["webhook-timestamp"]}.${raw}`;
    assert.equal(headers["webhook-signature"], `v1,${createHmac("sha256", key).update(signed).digest("base64")}`);
  }
  const operator = { key: await server.makeKey("operator") };
  assert.equal((await server.ask("POST", "/notifications/test", operator)).status, 403);
  assert.equal((await server.ask("GET", "/notifications/secret", operator)).status, 403);
});

test("a receiver that is down gets the notice and its all-clear later, in order, and holds up no email", async () => {
  hook.status = 503;
  const failed = await server.cli("notifications", "test");
  assert.deepEqual([failed.status, failed.stdout], [1, "webhook: The webhook answered 503.\nemail: sent\n"]);
  const { sessionId } = await server.session({
    agent_id: "waits",
    policy: { mode: "approve", strategy: "thresholds" },
  });
  const stream = await server.sessionAt("waits", sessionId).connect();
  await server.post(`/results?session_id=${sessionId}`, {
    event_type: "gridsquare.model_prediction",
    gridsquare_id: "1",
    prediction_value: 0.1,
  });
  await until("the email is there", () => mailsWith("Subject: waits needs a person").length === 1);
  await server.post(`/sessions/${sessionId}/close`);
  await until("and its all-clear", () => mailsWith("Subject: Cleared: waits").length === 1);
  stream.close();
  hook.status = 204;
  await told("waits", "awaiting_approval", "cleared");
  assert.deepEqual(
    about("waits").map(({ state }) => state),
    ["raised", "cleared"],
  );
  assert.ok(!server.process.output.stderr.includes("a-secret-path"));
});

test("stopped results, a limit that does not fit, a stopped rollout, and a lost and a finished flight each give one", async () => {
  const { sessionId } = await server.session({ agent_id: "bad-grid" });
  const results = Array.from({ length: 24 }, (_, n) => ({
    ...{
      event_type: "ctf.completed",
      micrograph_id: `m${n}`,
      foilhole_id: `h${n}`,
      gridsquare_id: `s${Math.floor(n / 6)}`,
    },
    ctf_max_resolution_estimate: 9,
  }));
  await server.post(`/results?session_id=${sessionId}`, results);

  const device = await simulateDevice(server, "prod");
  await device.ask();
  const { release_id } = await publishOnPaper(server, "prod", "2", { rollout: { waves: [100] } });
  await device.report((await device.ask())[0], "rolled_back");

  const generated = generateFlight({ photos: 1 });
  const tiles = [];
  for (const address of generated.tiles())
    tiles.push({ ...address, image: (await generated.tile(address)).toString("base64") });
  await server.post("/api/satellite/tiles/import", { name: "map", tiles });
  const { setup } = generated;
  const flight = await createFlight(
    server,
    { ...setup, start: { ...setup.start, lon: setup.start.lon - 0.012 } },
    { name: "Far\noff" },
  );
  await flight.upload(await photosOf(generated), 1, { final: true });

  await told("bad-grid", "limit_may_not_fit");
  await told("bad-grid", "results_stopped");
  assert.ok((await told("camera 2", "rollout_stopped")).link.endsWith(`#/fleet?release=${release_id}`));
  assert.equal((await told("Far\noff", "flight_lost")).title, "Far off needs a person");
  const listed = (await server.get("/console/attention")).items.map(({ kind }) => kind);
  for (const kind of ["limit_may_not_fit", "results_stopped", "rollout_stopped", "flight_lost"])
    assert.ok(listed.includes(kind), kind);

  await server.post(`${flight.path}/skip`);
  await server.post(`/releases/${release_id}/withdraw`);
  await server.post(`/sessions/${sessionId}/close`);
  assert.match((await told("Far\noff", "flight_finished")).body, /0 of 1 photos are placed/);
  for (const [subject, kind] of [
    ["Far\noff", "flight_lost"],
    ["camera 2", "rollout_stopped"],
    ["bad-grid", "results_stopped"],
  ])
    await told(subject, kind, "cleared");
});

test("an agent whose session runs out stays gone, and a filling disk is told of", async () => {
  const session = await server.session({ agent_id: "dead", policy: { idle_timeout_seconds: 1 } });
  (await session.connect()).close();
  await until("it has run out", async () => (await server.get(`/sessions/${session.sessionId}`)).status === "closed");
  await told("dead", "agent_gone");
  server.options.env.FIELDCAST_DISK_RESERVE_BYTES = String(
    Math.round(0.7 * (await server.metric("fieldcast_disk_free_bytes"))),
  );
  await server.restart();
  assert.match((await told("The server", "disk_filling")).body, /The disk is nearly full/);
  assert.match(
    (await server.get("/console/attention")).items.find(({ subject }) => subject === "dead").message,
    /went away/,
  );
  assert.deepEqual(
    about("dead").map(({ state }) => state),
    ["raised"],
  );
  const ids = hook.taken.map(({ body }) => `${body.state} ${body.kind} ${body.subject}`);
  assert.deepEqual(ids, [...new Set(ids)], "nothing has gone out twice, through two restarts");
});

test.run();

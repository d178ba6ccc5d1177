import * as assert from "node:assert/strict";
import { consoleTests, MARKUP } from "#harness/console.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);
const inBrowser = consoleTests(test, server);

const message = (event_type, payload) => ({ message_id: crypto.randomUUID(), event_type, payload });
const predicted = (gridsquare_id, quality_score) =>
  message("gridsquare.model_prediction", { gridsquare_id, prediction_results: { quality_score } });
const measured = (gridsquare_id, ...estimates) =>
  estimates.map((resolution_estimate) =>
    message("ctf.completed", {
      gridsquare_id,
      micrograph_id: crypto.randomUUID(),
      ctf_results: { resolution_estimate },
    }),
  );
const feed = ({ sessionId }, ...messages) =>
  server.post(`/results?session_id=${encodeURIComponent(sessionId)}`, messages);
const statusesIn = async ({ sessionId }) =>
  (await server.all(`/sessions/${encodeURIComponent(sessionId)}/instructions`)).map(
    ({ status, reason }) => reason ?? status,
  );

async function reportGrid({ agentId }, name, squares) {
  await server.post("/acquisitions", { uuid: agentId, agent_id: agentId });
  const uuid = crypto.randomUUID();
  await server.post(`/acquisitions/${encodeURIComponent(agentId)}/grids`, { uuid, name });
  await server.post(
    `/grids/${uuid}/gridsquares`,
    squares.map((fields) => ({ uuid: crypto.randomUUID(), ...fields })),
  );
}

inBrowser("from the overview, an operator approves, pauses, rejects, cancels, resumes and closes", async (tab) => {
  const session = await server.session({ agent_id: "krios", policy: { mode: "approve" } });
  const agent = await session.connect();
  await tab.open([], { key: await server.makeKey("operator") });
  await feed(session, predicted("A", 0.1), predicted("B", 0.2), predicted("C", 0.3));
  await tab.sees(tab.panel("Needs a person"), "krios Instructions that wait for a person: 3.");
  await tab.sees(tab.panel("Agents"), "krios Connected 3 0");
  await tab
    .panel("Rates")
    .getByRole("img", { name: /^3 results and 3 instructions/ })
    .waitFor();
  await tab.panel("Needs a person").getByRole("link").click();

  await tab.sees(
    tab.panel("Awaiting approval"),
    /1 Skip square A The predicted quality 0.1 is below 0.7.*2 Skip square B/,
  );
  await tab.sees(tab.panel("Atlas"), "0 skipped 3 skip proposed 3 squares, in rows");
  await tab.button("Approve instruction 1").dblclick();
  const { instruction_id, payload } = (await agent.next("instruction")).data;
  assert.equal(payload.gridsquares_to_skip[0].gridsquare_id, "A");
  await session.ack(instruction_id);
  await tab.sees(tab.panel("Atlas"), "1 skipped 2 skip proposed");

  await tab.button("Pause").click();
  await tab.button("Resume").waitFor();
  await tab.enter(tab.button("Reject instruction 2"));
  await tab.answer({ Reason: "It looks fine" });
  await tab.page.getByRole("dialog").waitFor({ state: "detached" });
  await tab.enter(tab.button("Approve instruction 3"));
  await tab.button("Cancel instruction 3").click();
  await tab.page.keyboard.press("Escape");
  await tab.button("Cancel instruction 3").click();
  await tab.answer();
  await tab.sees(tab.panel("Instructions"), /3 Skip.*Cancelled 2 Skip.*Cancelled 1 Skip.*Processed/);
  assert.deepEqual(await statusesIn(session), ["processed", "It looks fine", "requested"]);

  await session.send({ instruction_type: "held" });
  await tab.button("Resume").click();
  assert.equal((await agent.next("instruction")).data.instruction_type, "held");
  await tab.button("Close session").click();
  await tab.answer();
  await tab.sees(tab.main, `${session.sessionId} Closed`);
  await tab.link("Overview").click();
  await Promise.all([tab.page.waitForResponse(/activity.minutes=60$/), tab.button("1 hour").click()]);
  await tab
    .panel("Latency")
    .getByRole("img", { name: /^The median is \d/ })
    .waitFor();
});

inBrowser("on a phone every button is in reach, also those of approvals beyond the first fifty", async (tab) => {
  const session = await server.session({ policy: { mode: "approve" } });
  await feed(session, ...Array.from({ length: 51 }, (_, index) => predicted(`GS${index}`, 0.1)));
  await tab.page.setViewportSize({ width: 360, height: 740 });
  await tab.open(["sessions", session.sessionId]);
  await tab.link("List the newer ones under Instructions →").click();
  await tab.button("Approve instruction 51").waitFor();
  const beyondEdge = await tab.page
    .locator("button, select, a")
    .evaluateAll((all) => all.filter((one) => one.getBoundingClientRect().right > 360).map((one) => one.textContent));
  assert.deepEqual(beyondEdge, []);
  await tab.button("Approve instruction 51").click();
  await tab.sees(tab.main, "To approve 50 Queued 1");
  await server.post(`/sessions/${session.sessionId}/close`);
});

inBrowser("the atlas has squares in their places and colours, and answers to clicks and arrow keys", async (tab) => {
  const session = await server.session();
  await session.connect();
  const at = (gridsquare_id, center_x, center_y) => ({ gridsquare_id, center_x, center_y });
  await reportGrid(session, "First", [
    at("west", 0, 100),
    at("middle", 100, 100),
    at("east", 200, 100),
    at("north", 100, 0),
    at("south", 100, 200),
    { gridsquare_id: "nowhere" },
  ]);
  await reportGrid(session, "Second", [{ gridsquare_id: "other", stage_position_x: 1e-4, stage_position_y: 0 }]);
  await feed(
    session,
    predicted("west", 0.05),
    predicted("middle", 0.5),
    predicted("middle", 0.75),
    ...measured("middle", 3, 3.5, 6),
  );
  await tab.open(["sessions", session.sessionId]);
  const [panel, atlas] = [tab.panel("Atlas"), tab.page.getByRole("application")];
  await tab.sees(panel, "6 squares, 1 of them without a position");
  const fills = () =>
    atlas.locator("path[fill]").evaluateAll((paths) => paths.map((path) => path.getAttribute("fill")));
  assert.deepEqual(await fills(), ["#440154", "#6ece58"]);

  await atlas.click();
  await tab.sees(panel, "middle · predicted 0.75 · 3 micrographs, 1 bad Take the skip back Skip queued");
  await atlas.press("ArrowUp");
  await tab.sees(panel, "north · predicted –");
  for (const key of ["ArrowDown", "ArrowLeft", "ArrowLeft"]) await atlas.press(key);
  await tab.button("Measured").click();
  await tab.page.reload();
  await tab.sees(
    panel,
    /Share of good.*west · predicted 0.05.*Skip delivered: The predicted quality 0.05 is below 0.7/,
  );
  assert.deepEqual(await fills(), ["#35b779"]);
  await tab.field("Grid").selectOption("Second");
  await tab.sees(panel, "1 square. Click");

  await tab.page.getByRole("img", { name: /^CTF resolution of 3 micrographs/ }).waitFor();
  await tab.field("Measure").selectOption("average_motion");
  await tab.sees(tab.panel("Quality over time"), "Nothing measured yet");
});

inBrowser("a policy is tried beside its what-if, refused with the server's words, and applied", async (tab) => {
  const session = await server.session();
  await feed(session, ...measured("soft", 3.6, 3.7, 3.8, 3.9, 3.6, 3.1, 3.7), ...measured("sharp", 3, 3, 3, 3, 3));
  const policy = async () => (await server.get(`/sessions/${session.sessionId}`)).policy;
  const [limit, whatIf, usual] = [tab.field("CTF resolution limit (Å)"), tab.panel("What if"), await policy()];
  await tab.open(["sessions", session.sessionId]);
  await tab.link("Policy").click();
  await tab.sees(whatIf, "just what was really decided on the 12 results");
  await limit.fill("four");
  await tab.sees(whatIf, "ctf_resolution_minimum must be a number");
  await tab.button("Reset").click();
  await tab.sees(whatIf, "just what was really decided");
  await limit.fill("3,500");
  await tab.sees(whatIf, "ctf_resolution_minimum must be a number");
  await tab.button("Reset").click();
  await tab.sees(whatIf, "just what was really decided");
  await feed(session, ...measured("late", 3));
  await tab.button("Run again").click();
  await tab.sees(whatIf, "on the 13 results");
  await limit.fill("");
  await limit.pressSequentially("3,5");
  await tab.button("Approve").click();
  await tab.page.reload();
  await tab.sees(whatIf, /Squares skipped 1 1 more.*Micrographs saved 2 of 13.*Good ones lost 1 2 by.*soft New 5 of 5/);
  assert.deepEqual(await policy(), usual);
  await tab.button("Apply").click();
  await tab.sees(tab.page.locator("body"), "The policy is changed.");
  assert.deepEqual(await policy(), { ...usual, ctf_resolution_minimum: 3.5, mode: "approve" });
  assert.ok(await tab.button("Apply").isDisabled());
});

inBrowser("an instruction's trace runs from measurement to outcome, live, and it can be resent", async (tab) => {
  const session = await server.session({ dialect: "microscope" });
  const agent = await session.connect();
  await feed(session, ...measured("GS", 5, 3, 6, 7, 8));
  const { instruction_id } = (await agent.next("instruction")).data;
  await tab.open(["sessions", session.sessionId]);
  await tab.sees(tab.panel("Atlas"), "1 skip proposed");
  await tab.link("Skip square").click();
  await tab.sees(
    tab.panel("Trace"),
    /resolution 5 Å.*above the.*3 Å.*within the.*8 Å.*made the rule fire.*Decided 4 of 5.*Queued.*Delivered Attempt 1$/,
  );
  await session.ack(instruction_id, "failed", { error_message: MARKUP });
  await tab.sees(tab.panel("Trace"), `Failed by The server's key ${MARKUP}`);
  await tab.button("Resend").click();
  await tab.answer();
  await tab.sees(tab.main, /No. 2: Skip square Delivered.*Copy of the original/);
  const copy = (await agent.next("instruction")).data;
  assert.equal(copy.metadata.resend_of, instruction_id);
  await tab.link("the original").click();
  await tab.sees(tab.main, "A copy is on its way, as No. 2 Delivered");
  assert.equal(await tab.button("Resend").count(), 0);
  await session.ack(copy.instruction_id);
  await tab.button("Resend").click();
  await tab.sees(tab.main, /The agent has carried out No. 2.*It was sent again, as No. 2 Processed/);
  assert.deepEqual(await statusesIn(session), ["failed", "processed"]);
});

inBrowser("names with markup stay text in every place, and lists go on page by page", async (tab) => {
  const agent_id = `${MARKUP}?#%`;
  await tab.open(["sessions"]);
  for (const outcome of [`Agent ${agent_id}`, "active session"]) {
    await tab.link("Sessions").first().click();
    await tab.button("New session").click();
    await tab.answer({ Agent: agent_id, Name: MARKUP });
    await tab.sees(tab.main, outcome);
  }
  await server.post(`/sessions/${(await server.get("/console/sessions")).items[0].session_id}/close`);
  const session = await server.session({ agent_id, session_id: agent_id, name: MARKUP });
  await reportGrid(session, MARKUP, [{ gridsquare_id: MARKUP, center_x: 1, center_y: 1 }]);
  await feed(session, predicted(MARKUP, 0.1));
  await Promise.all(
    Array.from({ length: 25 }, () => session.send({ instruction_type: MARKUP, payload: { [MARKUP]: 1 } })),
  );
  const logs = [
    { level: "error", message: MARKUP },
    { level: "info", message: "All is well" },
  ];
  await server.post(`${session.path}/logs`, { logs });

  await tab.go([]);
  await tab.sees(tab.panel("Needs a person"), `ago: ${MARKUP}`);
  await tab.panel("Agents").getByRole("link", { name: agent_id }).click();
  await tab.page.getByRole("application").click();
  await tab.sees(tab.panel("Atlas"), `${MARKUP} · predicted 0.1`);
  assert.equal(await tab.page.title(), `${agent_id} · Fieldcast`);
  await tab.sees(tab.panel("Agent log"), `All is well`);
  await tab.button("Errors").click();
  await tab.sees(tab.panel("Agent log"), /Errors \S+ ERROR <script>\S+ \S+ \S+$/);
  await tab.link("Older →").click();
  await tab.sees(tab.panel("Instructions"), `Status Actions 1 Skip square ${MARKUP}`);
  await tab.field("Status").selectOption("failed");
  await tab.sees(tab.panel("Instructions"), "None with this status");
  await tab.field("Status").selectOption("queued");
  await tab.link(MARKUP).first().click();
  await tab.sees(tab.main, `No. 26: ${MARKUP} Queued`);
  assert.equal(await tab.page.locator("body script, img[src=x]").count(), 0);
});

inBrowser("rows keep their places under the pointer, and a second click takes no second action", async (tab) => {
  const session = await server.session({ policy: { mode: "approve" } });
  await feed(session, predicted("A", 0.1), predicted("B", 0.2), predicted("C", 0.3));
  await tab.open(["sessions", session.sessionId]);
  await tab.button("Approve instruction 2").hover();
  const { x, y } = await tab.button("Approve instruction 2").boundingBox();
  const [first] = await server.all(`/sessions/${session.sessionId}/instructions`);
  await server.post(`/instructions/${first.instruction_id}/reject`);
  await feed(session, predicted("D", 0.4));
  await tab.button("Approve instruction 4").waitFor();
  for (const _ of ["first", "second"]) {
    await tab.page.mouse.click(x + 9, y + 9);
    await tab.sees(tab.main, "To approve 2 Queued 1");
  }
  assert.deepEqual(await statusesIn(session), ["rejected", "queued", "awaiting_approval", "awaiting_approval"]);
  await tab.page.mouse.move(0, 0);
  await tab.sees(tab.panel("Awaiting approval"), /Actions 3 Skip/);
});

inBrowser("the results of a file are all shown, and a rejected skip saves nothing", async (tab) => {
  const session = await server.session({ policy: { mode: "approve" } });
  const rising = Array.from({ length: 12 }, (_, index) => 5 + index);
  const rows = ["A", "B"].flatMap((square) => rising.map((value) => `${square};${square}${value};${value}`));
  const buffer = Buffer.from(
    `\ufeff${["gridsquare_id;micrograph_id;ctf_resolution", ...rows].join("\r\n")}\r\n`,
    "utf16le",
  );
  await tab.open(["sessions", session.sessionId]);
  for (const outcome of ["24 results accepted", "0 results accepted, 24 already known."]) {
    await tab.button("Feed results").click();
    await tab.field("File").setInputFiles({ name: "scores.csv", mimeType: "text/csv", buffer });
    await tab.answer();
    await tab.sees(tab.page.locator("body"), outcome);
  }
  await tab.sees(tab.panel("Atlas"), "2 imaged 0 skipped 2 skip proposed");
  const chart = tab.page.getByRole("img", { name: "CTF resolution of 24 micrographs, in their order" });
  const dotsIn = (canvas) => {
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const columns = new Set();
    for (const [index, pixel] of new Uint32Array(data.buffer).entries())
      if (pixel === 0xff0a70d1) columns.add(index % width);
    return [...columns].filter((column) => !columns.has(column - 1)).length;
  };
  await until("each has its dot", async () => (await chart.locator("canvas").evaluate(dotsIn)) === 24);

  await tab.confirm("Reject instruction 1", "not proposed again");
  await tab.link("Policy").click();
  await tab.sees(tab.panel("What if"), /Squares skipped 1 .*Micrographs saved 7 .*B As before.*turned down: A\./);
  await server.post(`/sessions/${session.sessionId}/close`);
  const trial = await server.post(`/sessions/${session.sessionId}/what-if`);
  assert.deepEqual(
    [trial.skipped_gridsquares.map((one) => one.gridsquare_id), trial.vetoed_gridsquares],
    [["B"], ["A"]],
  );
});

inBrowser(
  "a square is found by its id with what EPU says, and the view is shown as it was at an event",
  async (tab) => {
    const session = await server.session();
    await reportGrid(session, "Grid", [
      { gridsquare_id: "17" },
      { uuid: "sq", gridsquare_id: "4711", state: "Started", selected: true },
    ]);
    const hole = (foilhole_id, fields) => ({ uuid: `h${foilhole_id}`, foilhole_id, gridsquare_id: "4711", ...fields });
    await server.post("/gridsquares/sq/foilholes", [
      hole("1", { quality: 0.5 }),
      hole("2", { is_near_grid_bar: true }),
      hole("3"),
    ]);
    await server.post("/foilholes/h1/micrographs", { uuid: "m1", foilhole_id: "1" });
    await server.post("/results", {
      event_type: "ctf.completed",
      micrograph_uuid: "m1",
      ctf_max_resolution_estimate: 5,
    });
    const { key, key_id } = await server.post("/keys", { role: "operator", name: "Night shift" });
    const body = { instruction_type: "then", payload: {} };
    await server.call("POST", `/sessions/${session.sessionId}/instructions`, { key, body });
    await server.call("DELETE", `/keys/${key_id}`);
    await server.call("PUT", `/sessions/${session.sessionId}/policy`, { body: { ctf_resolution_minimum: 6 } });
    await feed(session, ...measured("17", 3));
    await session.send({ instruction_type: "later" });

    await tab.open(["sessions", session.sessionId]);
    await tab.field("Find a square").fill("99");
    await tab.sees(tab.panel("Atlas"), "This grid has no square 99.");
    await tab.field("Find a square").fill(" GridSquare_4711");
    await tab.page.getByText("3 holes: 1 imaged, 1 near a grid bar, 1 not imaged yet").click();
    await tab.sees(tab.panel("Atlas"), /4711 · .*0 bad.*In EPU: Started, selected.*1 Imaged 0.5 1 0 of 1/);
    await tab.checkAccessibility();

    await tab.link("then").click();
    await tab.sees(tab.panel("Trace"), "Queued by Night shift");
    await tab.checkAccessibility();
    await tab.link("in the log").click();
    await tab.sees(
      tab.panel("Events"),
      /Data \d+ \S+ InstructionQueued \S+ Night shift instructionType: then.{0,140}$/,
    );
    await tab.link("InstructionQueued").click();
    await tab.link("The session then →").click();
    await tab.sees(tab.main, /as it was at an event.*Queued 1 .*1 imaged.*Good micrographs 0 of 1 .*All \(1\).*1 then/);
    await tab.page.getByRole("img", { name: /^CTF resolution of 1 micrograph/ }).waitFor();
    assert.equal((await tab.button("Pause").count()) + (await tab.button("Cancel instruction 1").count()), 0);
    await tab.link("Show it as it is now").click();
    await tab.sees(tab.main, /Queued 2 .*2 imaged.*Good micrographs 2 of 2 .*2 later/);
  },
);

inBrowser("an agent gets its session and key here, sends its log, and is seen to hang and to be gone", async (tab) => {
  await tab.open(["sessions"]);
  await tab.confirm("New session", "Open a session", { Agent: "titan " });
  await tab.link("Make its key").click();
  await tab.confirm("New key", "Make a key");
  const key = await tab.page.locator(".command").first().innerText();
  const [{ session_id }] = await server.all("/sessions?agent_id=titan");
  const agent = server.spawn(["agent", "--agent-id", "titan", "--url", server.url, "--key", key]);
  await server.sessionAt("titan", session_id).send();
  await tab.go(["sessions", session_id]);
  await tab.sees(tab.panel("Agent log"), /WARNING Instruction 1 declined.*INFO Connected, as Fieldcast/);
  assert.equal((await server.all(`/sessions/${session_id}/logs`)).length, 2);

  agent.child.kill("SIGSTOP");
  await tab.sees(tab.main, /Not answering.*its last heartbeat came/);
  const { connected, findings } = await server.get("/agents/titan/diagnosis");
  assert.deepEqual([connected, findings[0].code], [true, "heartbeats_late"]);
  for (const view of ["Sessions", "Overview"]) {
    await tab.link(view).first().click();
    await tab.sees(tab.main, "titan Not answering");
  }

  await agent.end("SIGKILL");
  await tab.sees(tab.panel("Agents"), "titan Away");
  await server.call("PUT", `/sessions/${session_id}/policy`, { body: { idle_timeout_seconds: 1 } });
  await tab.sees(
    tab.panel("Needs a person"),
    /titan The agent went away .* its session has ended for lack of activity/,
  );
  assert.equal((await server.get(`/sessions/${session_id}`)).close_reason, "idle");
});

test("a long session's quality is gathered into 400 points that count every result", async () => {
  const session = await server.session();
  await feed(session, ...measured("GS", ...Array.from({ length: 1200 }, (_, index) => 1 + (index % 3))));
  const { items } = await server.get(`/console/sessions/${session.sessionId}/quality`);
  assert.deepEqual(
    items.map(({ time: _, ...figures }) => figures),
    Array(400).fill({ results: 3, p10: 1, median: 2, p90: 3 }),
  );
});

test.run();

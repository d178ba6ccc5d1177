import * as assert from "node:assert/strict";
import { consoleTests, MARKUP } from "#harness/console.js";
import { serverFor } from "#harness/server.js";
import { tests } from "#harness/testing.js";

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
  await tab.link("List the older ones under Instructions →").click();
  await tab.button("Approve instruction 1").waitFor();
  const beyondEdge = await tab.page
    .locator("button, select, a")
    .evaluateAll((all) => all.filter((one) => one.getBoundingClientRect().right > 360).map((one) => one.textContent));
  assert.deepEqual(beyondEdge, []);
  await tab.button("Approve instruction 1").click();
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

  await tab.page.getByRole("img", { name: "CTF resolution of 3 micrographs" }).waitFor();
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
  await tab.sees(tab.panel("Trace"), `Failed by admin ${MARKUP}`);
  await tab.button("Resend").click();
  await tab.answer();
  await tab.sees(tab.main, /No. 2: Skip square Delivered.*Copy of the original/);
  assert.equal((await agent.next("instruction")).data.metadata.resend_of, instruction_id);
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

import * as assert from "node:assert/strict";
import sharp from "sharp";
import { consoleTests } from "#harness/console.js";
import { serverFor } from "#harness/server.js";
import { tests } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);
const inBrowser = consoleTests(test, server);

inBrowser("a session that is opened with an end steers by yield, and shows its rate and forecast", async (tab) => {
  await tab.open(["sessions"]);
  await tab.button("New session").click();
  // The tab's zone is five and a half hours ahead of UTC.
  await tab.answer({ Agent: "krios", "Microscope time ends at": "2026-03-03T03:00" });
  await tab.sees(tab.panel("Yield"), "Steered by yield");
  const [{ session_id, policy }] = await server.all("/sessions?agent_id=krios");
  assert.deepEqual([policy.strategy, policy.ends_at], ["yield", "2026-03-02T21:30:00.000Z"]);
  const results = Array.from({ length: 31 }, (_, minute) => ({
    ...{ event_type: "ctf.completed", gridsquare_id: "s", micrograph_id: `m${minute}` },
    ...{
      ctf_max_resolution_estimate: minute % 2 ? 3 : 9,
      acquired_at: new Date(Date.UTC(2026, 2, 2, 20, minute)).toISOString(),
    },
  }));
  await server.post(`/results?session_id=${session_id}`, results);
  await tab.sees(tab.panel("Yield"), /Good micrographs 15 of 31 Good an hour 30 .*Forecast 45 good by/);
  await tab.panel("Yield").getByRole("img", { name: "Micrographs an hour" }).waitFor();

  await tab.link("Policy").click();
  await tab.page.getByLabel("Planned squares").fill("25");
  await tab.page.getByLabel("Microscope time ends at").fill("");
  await tab.button("Thresholds").click();
  await tab.button("Apply").click();
  await tab.sees(tab.page.locator("body"), "The policy is changed.");
  const { strategy, ends_at, planned_squares } = (await server.get(`/sessions/${session_id}`)).policy;
  assert.deepEqual([strategy, ends_at, planned_squares], ["thresholds", null, 25]);
});

inBrowser("on the atlas a person sees EPU's pictures, skips a square, and takes that back", async (tab) => {
  const session = await server.session();
  const agent = await session.connect();
  await server.post("/acquisitions", { uuid: "a", agent_id: session.agentId });
  await server.post("/acquisitions/a/grids", { uuid: "g", name: "Grid 7" });
  await server.post("/grids/g/gridsquares", { uuid: "s", gridsquare_id: "77" });
  for (const [path, width] of [
    ["/grids/g/atlas_image", 90],
    ["/gridsquares/s/gridsquare_image", 50],
  ])
    await server.call("PUT", path, {
      body: await sharp({ create: { width, height: 40, channels: 3, background: "#888" } })
        .jpeg()
        .toBuffer(),
    });
  const widthOf = (name) =>
    tab
      .panel("Atlas")
      .getByRole("img", { name })
      .evaluate((image) => image.decode().then(() => image.naturalWidth));
  async function carryOut() {
    const { instruction_id, instruction_type, payload } = (await agent.next("instruction")).data;
    await session.ack(instruction_id);
    return [instruction_type, payload.grid_id, payload.gridsquare_ids ?? payload.gridsquares_to_skip[0].skip_reason];
  }

  await tab.open(["sessions", session.sessionId]);
  await tab.panel("Atlas").getByRole("application").press("ArrowRight");
  assert.equal(await widthOf("Square 77"), 50);
  await tab.button("Skip").click();
  await tab.answer({ Reason: "A crack" });
  assert.deepEqual(await carryOut(), ["athena.control.skip_gridsquares", "g", "A crack"]);
  await tab.sees(tab.panel("Atlas"), /1 skipped.*Skipped: A crack/);
  await tab.button("Take the skip back").click();
  await tab.answer();
  assert.deepEqual(await carryOut(), ["athena.control.include_gridsquares", "g", ["77"]]);
  await tab.sees(tab.panel("Atlas"), /0 skipped.*Skip taken back/);
  await tab.button("Skip").click();
  await server.post(`/sessions/${session.sessionId}/gridsquares/77/skip`, { grid_id: "g" });
  await tab.page.getByRole("dialog").waitFor({ state: "hidden" });
  await tab.button("Picture").click();
  assert.equal(await widthOf("Atlas of Grid 7"), 90);
});

test.run();

import * as assert from "node:assert/strict";
import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { consoleTests, MARKUP } from "#harness/console.js";
import { run } from "#harness/processes.js";
import { serverFor } from "#harness/server.js";
import { program, temporaryFolder, tests, until } from "#harness/testing.js";
import { generatedPicture } from "../../demo/generated-model.js";

const test = tests();
const server = serverFor(test);
const inBrowser = consoleTests(test, server);

test("the page needs no key, has a strict policy and the licences, and no other file can be had", async () => {
  const get = (path, headers) => server.ask("GET", path, { key: null, headers });
  const policy = (await get("/")).headers["content-security-policy"];
  assert.match(policy, /default-src 'none'.*frame-ancestors 'none'/);
  assert.doesNotMatch(policy, /unsafe|http|data:|\*/);
  const script = await get("/console/files/main.js");
  for (const name of ["preact", "leaflet", "uplot", "eventsource-parser", "@fontsource-variable/inter"])
    assert.match(script.body, new RegExp(`^${name}\\n\\n[^]{0,60}Copyright`, "m"));
  assert.equal((await get("/console/files/main.js", { "if-none-match": script.headers.etag })).status, 304);
  const encodingFor = async (accepted) => (await get("/", { "accept-encoding": accepted })).headers["content-encoding"];
  assert.deepEqual([await encodingFor("br, gzip"), await encodingFor("gzip;q=0")], ["gzip", undefined]);
  for (const name of ["..%2Fbuilt.json", "constructor"])
    assert.equal((await get(`/console/files/${name}`)).status, 404);
});

inBrowser("a link signs in and leaves no key behind, and each empty view says what to do", async (tab) => {
  await tab.open();
  await tab.sees(tab.main, /Nothing needs a person now.*No microscope is at work.*serve --demo.*Database OK/);
  for (const [view, advice] of [
    ["Sessions", "Choose New session"],
    ["Flights", "Drop a camera's folder"],
    ["Maps", "Drop an orthophoto"],
    ["Detection", /Choose Upload a model.*Drop a photo/],
    ["Access", /Choose New user.*Choose New key/],
    ["Fleet", /Choose Publish.*Choose New device/],
  ]) {
    await tab.link(view).first().press("Enter");
    await tab.sees(tab.main, advice);
    await tab.checkAccessibility();
  }
  await tab.page.reload();
  await tab.sees(tab.main, "No releases yet");
  const visited = await tab.page.evaluate(() => navigation.entries().map(({ url }) => url));
  assert.ok(visited.length > 4 && visited.every((url) => !url.includes(server.key)), visited.join(" "));
  await tab.go(["sessions", "nothing"]);
  await tab.sees(tab.page.getByRole("alert"), "There is no session nothing.");
  await tab.go(["nowhere"]);
  await tab.sees(tab.main, "no such view");
});

inBrowser("the browser itself refuses HTML and inline style, and a test would notice", async (tab) => {
  await tab.open();
  await assert.rejects(
    tab.page.evaluate((text) => document.body.insertAdjacentHTML("beforeend", text), MARKUP),
    /TrustedHTML/,
  );
  await tab.page.evaluate(() => document.body.setAttribute("style", "color: red"));
  await until("both are noticed", () => /TrustedHTML.*inline style/s.test(tab.faults.join()));
  tab.faults.length = 0;
});

inBrowser("the form takes a key or a password, and says why a login fails or ends", async (tab) => {
  const alert = tab.page.getByRole("alert");
  const enter = async (fields) => {
    for (const [label, value] of Object.entries(fields)) await tab.field(label).fill(value);
    await tab.page.keyboard.press("Enter");
  };
  await tab.page.goto(server.url);
  await enter({ Key: "mistyped…" });
  await tab.sees(alert, "This key is not valid.");
  await enter({ Key: await server.makeKey("pipeline") });
  await tab.sees(alert, "this key's role is pipeline");
  const { key, key_id } = await server.post("/keys", { role: "operator", name: MARKUP });
  await enter({ Key: ` ${key} ` });
  await tab.sees(tab.page.getByRole("complementary"), `${MARKUP} Operator Live`);
  await server.call("DELETE", `/keys/${key_id}`);
  await tab.sees(alert, "revoked");

  const user = { email: "ada@example.org", password: "a long enough password" };
  await server.post("/users", { ...user, role: "analyst" });
  await tab.button("With a password").click();
  await enter({ Email: user.email, Password: "not the password" });
  await tab.sees(alert, /password is wrong|wrong/);
  await tab.checkAccessibility();
  await tab.page.getByLabel("Stay signed in").check();
  await enter({ Password: user.password });
  await tab.sees(tab.page.getByRole("complementary"), "ada@example.org Analyst");
  const token = await tab.page.evaluate(() => localStorage.getItem("fieldcast.credential"));
  const second = await tab.page.context().newPage();
  await second.goto(server.url);
  await second.getByRole("button", { name: "Sign out" }).click();
  await tab.sees(alert, "You signed out in another tab.");
  assert.equal(await tab.page.evaluate(() => localStorage.length + sessionStorage.length), 0);
  await until("the token has ended", async () => (await server.ask("POST", "/tokens", { key: token })).status === 401);

  await enter({ Email: user.email, Password: user.password });
  await tab.page.route("**/logout", (request) => request.abort());
  await tab.button("Sign out").click();
  await tab.sees(alert, "a copy of your token works until it expires");
});

inBrowser("each role is live, and is offered only what it may do", async (tab) => {
  const session = await server.session();
  for (const [index, [role, hasLog, hasButtons]] of [
    ["analyst", 0, 0],
    ["auditor", 1, 0],
    ["operator", 0, 1],
  ].entries()) {
    await tab.open(["sessions", session.sessionId], { key: await server.makeKey(role) });
    await tab.sees(tab.main, `Queued ${index} `);
    await session.send({ instruction_type: `for-${role}` });
    await tab.sees(tab.panel("Instructions"), `for-${role}`);
    const offered = [tab.link("Log"), tab.button("Pause"), tab.button("Cancel instruction 1")];
    assert.deepEqual(await Promise.all(offered.map((one) => one.count())), [hasLog, hasButtons, hasButtons], role);
  }
  await tab.go(["log"]);
  await tab.sees(tab.main, "The log is for auditors");
});

inBrowser(
  "text has contrast in both themes, the choice is kept, and a tablet needs no sideways scrolling",
  async (tab) => {
    await tab.open();
    const weakPairs = () =>
      tab.page.evaluate(() => {
        const luminanceOf = (name) =>
          getComputedStyle(document.body)
            .getPropertyValue(`--${name}`)
            .match(/\w\w/g)
            .map((hex) => ((Number.parseInt(hex, 16) / 255 + 0.055) / 1.055) ** 2.4)
            .reduce((sum, part, index) => sum + part * [0.2126, 0.7152, 0.0722][index], 0.05);
        const tones = ["good", "busy", "warn", "bad", "quiet"];
        const grounds = ["page", "panel", "sunken", ...tones.map((tone) => `${tone}-ground`)];
        return [
          ...["text", "muted", "accent", ...tones].flatMap((ink) => grounds.map((ground) => [ink, ground])),
          ["on-accent", "accent"],
          ["on-accent", "bad"],
        ].filter((pair) => !(Math.max(...pair.map(luminanceOf)) / Math.min(...pair.map(luminanceOf)) >= 4.5));
      });
    assert.deepEqual(await weakPairs(), []);
    await tab.button("Dark theme").click();
    await tab.page.setViewportSize({ width: 768, height: 1024 });
    await tab.page.reload();
    await tab.button("Light theme").waitFor();
    assert.deepEqual(await weakPairs(), []);
    await tab.sees(tab.panel("Agents"), "Away");
    assert.ok(await tab.page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  },
);

inBrowser("signing out leaves nothing for the next person", async (tab) => {
  const session = await server.session({ session_id: "private-night" });
  await tab.page.goto(server.url);
  await tab.page.evaluate((key) => localStorage.setItem("fieldcast.credential", key), await server.makeKey("analyst"));
  await tab.open(["sessions", session.sessionId]);
  await tab.page.route("**/pause", (request) => request.abort());
  await tab.button("Pause").click();
  await tab.sees(tab.page.getByRole("alert"), "cannot be reached");
  await tab.button("Sign out").click();
  await tab.field("Key").fill(await server.makeKey("operator"));
  assert.deepEqual(await tab.page.evaluate(() => [localStorage.length, sessionStorage.length, location.hash]), [
    0,
    0,
    "#/",
  ]);
  await tab.page.keyboard.press("Enter");
  await tab.sees(tab.page.locator("body"), /Unnamed operator key.*Overview/);
  assert.equal(await tab.page.getByRole("alert").count(), 0);
});

inBrowser("an admin makes users and keys, and ends them", async (tab) => {
  const [email, password] = ["grace@example.org", " with spaces "];
  const logIn = async (given) => (await server.ask("POST", "/login", { body: { email, password: given } })).status;
  await tab.open(["access"]);
  await tab.confirm("New user", "Make a user", { Email: `${email} `, Password: password });
  assert.equal(await logIn(password), 200);
  await tab.confirm(`New password for ${email}`, "signed out everywhere", { Password: "another password" });
  await tab.confirm(`Disable ${email}`, "cannot sign in");
  assert.equal(await logIn("another password"), 401);
  await tab.button(`Enable ${email}`).click();
  await tab.button(`Disable ${email}`).waitFor();
  assert.equal(await logIn("another password"), 200);

  // The first answer is lost, and the second try makes no second key.
  await tab.page.route("**/keys", (request) => request.fetch().then(() => request.abort()), { times: 1 });
  await tab.button("New key").click();
  await tab.field("Role").selectOption("analyst");
  await tab.answer({ Name: "Visitor", "Only these sessions": "private-night, other", Expires: "2090-01-01T05:30" });
  await tab.sees(tab.page.getByRole("dialog"), "cannot be reached");
  await tab.checkAccessibility();
  await tab.answer();
  const key = await tab.page.locator(".command").innerText();
  const made = (await server.all("/keys")).filter(({ name }) => name === "Visitor");
  assert.deepEqual(
    made.map(({ role, session_ids, expires_at }) => [role, session_ids, expires_at]),
    [["analyst", ["private-night", "other"], "2090-01-01T00:00:00.000Z"]],
  );
  assert.equal((await server.call("GET", "/sessions", { key })).items.length, 1);
  await tab.confirm("Revoke Visitor", "for good");
  assert.equal((await server.ask("GET", "/sessions", { key })).status, 401);
});

inBrowser("the log is searched by actor and by text", async (tab) => {
  const session = await server.session();
  const key = await server.makeKey("operator", { name: "Day Shift" });
  await session.send({ instruction_type: "theirs", payload: { notes: ['A "Cracked" grid'] } });
  await server.call("POST", `/sessions/${session.sessionId}/pause`, { key });
  await tab.open(["log"]);
  for (const [label, parameter, typed, shown] of [
    ["Actor", "actor", "day shift", /Data \d+ \S+ SessionPaused \S+ Day Shift ?$/],
    [
      "Text",
      "text",
      '"cracked"',
      /Data \d+ \S+ InstructionQueued \S+ The server's key instructionType: theirs.{0,140}$/,
    ],
  ]) {
    await tab.field(label).fill(typed);
    await tab.page.keyboard.press("Enter");
    await tab.sees(tab.panel("Events"), shown);
    assert.equal((await server.all(`/events?${parameter}=${encodeURIComponent(typed)}`)).length, 1);
    await tab.button("Clear").click();
  }
});

inBrowser(
  "the console leads to the reference, where a route has a link and a command that works",
  async (tab) => {
    await tab.open();
    await tab.link("API reference").click();
    async function curl(id, env) {
      await tab.page.goto(`${server.url}/docs#${id}`);
      await tab.page.locator(`#${id} ~ .command`).click();
      const command = await tab.page.evaluate(() => getSelection().toString());
      return (await run("sh", ["-c", command], { env: { FIELDCAST_KEY: server.key, ...env } }).finished).stdout;
    }
    const { session_id } = JSON.parse(await curl("post_sessions"));
    assert.equal(JSON.parse(await curl("get_sessions_session_id", { SESSION_ID: session_id })).status, "active");
    const FILE = join(temporaryFolder(), "a picture.jpg");
    writeFileSync(FILE, await generatedPicture());
    const { mediaId } = JSON.parse(await curl("post_media", { FILE }));
    assert.equal((await server.get(`/media/${mediaId}`)).name, "a picture.jpg");
    const names = { RESOURCE_NAME: "viewer", DEV_STAGE: "dev", ARCHITECTURE: "arm64", VERSION: "1" };
    assert.equal(JSON.parse(await curl("post_releases", { FILE, ...names })).unpacked_bytes, statSync(FILE).size);
    const page = await server.call("GET", "/docs", { headers: { host: "a$(b)" } });
    assert.ok(!page.includes("a$(b)"));
  },
  program("curl"),
);

inBrowser("it says that the server hangs or is away, and comes back live after a restart", async (tab) => {
  const session = await server.session();
  await tab.page.clock.install();
  await tab.open(["sessions", session.sessionId]);
  await tab.sees(tab.main, "No instructions yet");
  server.process.child.kill("SIGSTOP");
  await tab.page.clock.pauseAt(await tab.page.evaluate(() => Date.now() + 5000));
  await tab.page.clock.runFor(24_000);
  await tab.page.clock.runFor(500);
  await tab.sees(tab.page.locator("body"), /Reconnecting.*may be out of date/);
  await tab.page.clock.resume();
  await server.stop("SIGKILL");
  await tab.sees(tab.page.locator("body"), /Reconnecting.*may be out of date.*No instructions yet/);
  await tab.button("Pause").click();
  await tab.sees(tab.page.getByRole("alert"), "The server cannot be reached.");
  // It misses this one for certain.
  await tab.page.context().setOffline(true);
  await server.start();
  await session.send({ instruction_type: "while-away" });
  await tab.page.context().setOffline(false);
  await tab.sees(tab.page.locator("body"), /Live.*while-away/);
  await session.send({ instruction_type: "when-back" });
  await tab.sees(tab.panel("Instructions"), /when-back.*while-away/);
  assert.doesNotMatch(await tab.main.innerText(), /out of date/);
});

inBrowser("on a phone, an event that is tapped far down the log comes into sight", async (tab) => {
  const session = await server.session();
  for (let count = 0; count < 30; count++) await session.send();
  await tab.page.setViewportSize({ width: 420, height: 700 });
  await tab.open(["log"]);
  await tab.link("InstructionQueued").nth(25).click();
  const heading = tab.page.getByRole("heading", { name: "InstructionQueued" });
  await until("it is in sight", async () => {
    const { y } = await heading.boundingBox();
    return y > 0 && y < 700;
  });
});

inBrowser("the log is filtered, follows causes and effects, moves through time and is verified", async (tab) => {
  const session = await server.session({ name: MARKUP });
  await session.connect();
  await session.ack(await session.send(), "failed", { error_message: "The stage is stuck" });
  const events = tab.panel("Events");
  await tab.open(["log"], { key: await server.makeKey("auditor") });
  await tab.field("Stream").fill(`session/${session.sessionId}`);
  await tab.page.keyboard.press("Enter");
  await tab.sees(
    events,
    /Data \d+ \S+ InstructionFailed.*The stage is stuck.*InstructionDelivered.*SessionOpened.*<script>/,
  );
  const before = (await server.all(`/events?stream=session/${session.sessionId}`)).at(-1).time;
  await until("the clock has moved on", () => Date.now() > Date.parse(before));
  await server.post(`/sessions/${session.sessionId}/pause`);
  await tab.sees(events, /SessionPaused.*InstructionFailed/);

  await events.getByRole("link", { name: "InstructionDelivered" }).click();
  await tab.sees(
    tab.field("Causes and effects"),
    /InstructionQueued.*InstructionDelivered This event, which led to.*InstructionFailed/,
  );
  await tab.button("The instruction then").click();
  await tab.page.reload();
  await tab.sees(tab.field("The instruction then"), '"status": "delivered"');

  await tab.go(["log"], new URLSearchParams({ stream: "session", to: before }).toString());
  await tab.sees(events, /Data \d+ \S+ InstructionFailed/);
  await tab.field("Move through time").press("Home");
  await tab.sees(events, /No events|Data \d+ \S+ SessionOpened/);
  await tab.field("Up to").fill("2001-01-01T05:30");
  await until("the time is in the address", () => tab.page.url().includes("to=2001-01-01T00%3A00"));
  await tab.button("Go live").click();
  await tab.sees(events, /Data \d+ \S+ SessionPaused/);
  await tab.button("Clear").click();
  await tab.sees(events, "KeyIssued");
  assert.equal(await tab.field("Stream").inputValue(), "");

  await tab.button("Verify the log").click();
  await tab.sees(tab.main, /All \d+ commits are as they were signed for/);
  assert.match(JSON.parse((await tab.saved("Save a checkpoint")).contents).signature, /^[0-9a-f]{128}$/);
});

test("the stream gathers a burst, and names no key and no user", async () => {
  const stream = await server.stream("/console/changes", { key: await server.makeKey("analyst") });
  await stream.next("connected");
  const session = await server.session();
  const startMs = performance.now();
  await server.post("/users", { email: "private@example.org", password: "a long enough password", role: "analyst" });
  for (let sent = 0; sent < 100; sent++) await session.send({ payload: { secret: "payload" } });
  await server.makeKey("analyst");
  await until("the last change is told", () => stream.raw.includes('"access"'));
  assert.ok(stream.frames.length <= 3 + (performance.now() - startMs) / 250);
  const named = new Set(stream.frames.flatMap(({ data }) => data));
  assert.deepEqual([...named].sort(), ["access", "accounts", "agent", `session/${session.sessionId}`]);
  stream.close();
});

test("the log read backwards is the log, whatever the page size and the filter", async () => {
  const session = await server.session();
  await Promise.all(Array.from({ length: 30 }, () => session.send()));
  const cursorsOf = async (path) => (await server.all(path)).map(({ cursor }) => cursor);
  const to = (await server.all("/events?limit=1000")).at(-1).time;
  for (const filter of [
    "limit=17",
    "limit=1000",
    "limit=2&type=KeyIssued,SessionOpened",
    `limit=7&stream=session/${session.sessionId}`,
  ]) {
    const forwards = await cursorsOf(`/events?${filter}&to=${to}`);
    assert.ok(forwards.length > 10);
    assert.deepEqual(await cursorsOf(`/console/events?${filter}&to=${to}`), forwards.reverse(), filter);
  }
});

test.run();

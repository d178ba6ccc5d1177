import * as assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { CHROMIUM, withBrowser } from "#harness/browser.js";
import { serverFor } from "#harness/server.js";
import { tests } from "#harness/testing.js";

const test = tests();
const site = createServer((_, response) => response.end("A page on another origin")).unref();
await once(site.listen(0, "127.0.0.1"), "listening");
const origin = `http://127.0.0.1:${site.address().port}`;
const server = serverFor(test, { env: { FIELDCAST_CORS_ORIGINS: origin } });

test.needing(CHROMIUM, "the reference renders with its style, and asks for nothing else", () =>
  withBrowser(async (browser) => {
    const page = await browser.newPage();
    const requests = [];
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(`${server.url}/docs`);
    await page.getByText("Open a session", { exact: true }).click();
    assert.match(
      await page.locator("details[open]").innerText(),
      /agent_id\s+body, required.*athena \| microscope\n.*409/s,
    );
    assert.notEqual(await page.evaluate("getComputedStyle(document.body).maxWidth"), "none");
    assert.deepEqual(requests, [`${server.url}/docs`]);
  }),
);

test.needing(CHROMIUM, "a page on a listed origin follows the log with a token, across a kill of the server", () =>
  withBrowser(async (browser) => {
    const [page, session] = [await browser.newPage(), await server.session()];
    await page.goto(origin);
    await page.evaluate(
      async ([url, key]) => {
        const { access_token } = await (
          await fetch(`${url}/tokens`, { method: "POST", headers: { "X-API-Key": key } })
        ).json();
        window.numbers = [];
        new EventSource(`${url}/events/stream?type=InstructionQueued&access_token=${access_token}`).onmessage = ({
          data,
        }) => window.numbers.push(JSON.parse(data).data.sequenceNumber);
      },
      [server.url, await server.makeKey("auditor")],
    );
    await session.send();
    await page.waitForFunction("numbers.length === 1");
    await server.restart("SIGKILL");
    await session.send();
    await page.waitForFunction("numbers.includes(2)");
    assert.deepEqual(await page.evaluate("numbers"), [1, 2]);
  }),
);

test.run();

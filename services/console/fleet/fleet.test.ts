// Detection's view is here too, to share the server.

import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseDeviceConf } from "#domain/fleet/device-conf.js";
import { consoleTests, MARKUP } from "#harness/console.js";
import { serverFor } from "#harness/server.js";
import { program, temporaryFolder, tests } from "#harness/testing.js";
import { GENERATED_SCENE, generatedGraph, generatedPicture } from "../../demo/generated-model.js";
import { writeOnnx } from "../../detection/model/onnx-writer.js";

const test = tests();
const folder = temporaryFolder();
writeFileSync(join(folder, "my markers.onnx"), writeOnnx(generatedGraph([MARKUP, "green marker", "blue marker"])));
const server = serverFor(test);
const inBrowser = consoleTests(test, server);
const PLATFORM = { dev_stage: "prod", architecture: "arm64" };

async function device(identity, platform = PLATFORM) {
  const { email, password } = identity ?? (await server.post("/devices"));
  const { token: key } = await server.post("/login", { email, password });
  return {
    ask: (version) =>
      server.call("POST", "/get-update", { key, body: { ...platform, current_versions: { viewer: version } } }),
    report: (step, detail) =>
      server.call("POST", "/updates/reports", {
        key,
        body: { ...platform, resource_name: "viewer", version: "2", step, detail },
      }),
  };
}

inBrowser("a rollout is followed, paused, resumed after it stops by itself, and withdrawn", async (tab) => {
  const [first, second] = await Promise.all([device(), device()]);
  await Promise.all([first.ask("1"), second.ask("1"), server.post("/devices")]);
  const object = {
    cdn_url: `${server.url}/never-fetched`,
    sha256: "a".repeat(64),
    encryption_key: "b".repeat(64),
    size_bytes: 64,
  };
  const release = { ...PLATFORM, ...object, resource_name: "viewer", version: "2", rollout: { waves: [50, 100] } };
  await server.post("/internal/resources/publish", release);
  const rollouts = tab.panel("Rollouts");
  await tab.open(["fleet"], { key: await server.makeKey("operator") });
  await tab.sees(
    tab.main,
    /3 devices, 1 not seen yet.*viewer 2 prod · arm64 Running 1 of 2 · 50%.*azj-0002 – Not seen/,
  );
  assert.equal(await rollouts.getByRole("button").count(), 0);

  await tab.open(["fleet"]);
  await first.ask("1");
  await first.report("installed");
  await first.ask("2");
  await tab.sees(tab.main, /Running 2 of 2 · 100% 1 installed.*Versions in use viewer 1 1 2 1/);
  await tab.button("Pause viewer 2 for prod on arm64").click();
  await tab.answer({ Reason: MARKUP });
  await tab.link("viewer 2").click();
  await tab.sees(tab.panel("viewer 2"), `Paused Reason ${MARKUP}`);
  assert.deepEqual(await second.ask("1"), []);
  await tab.button("Resume viewer 2 for prod on arm64").click();
  await tab.answer();
  await tab.sees(rollouts, "Running");
  assert.equal((await second.ask("1")).length, 1);

  await second.report("failed", MARKUP);
  await tab.sees(tab.panel("Devices"), `${MARKUP}`);
  await tab.link("Overview").click();
  await tab.sees(tab.panel("Needs a person"), "viewer 2 The rollout has stopped. In wave 2, 1 failed");
  await tab.link("viewer 2").click();
  await tab.sees(tab.panel("viewer 2"), /Installed azj-\d+ Failed/);
  await tab.button("Resume viewer 2 for prod on arm64").click();
  await tab.answer();
  await tab.sees(rollouts, "1 installed, 1 waiting");
  await tab.button("Withdraw viewer 2 for prod on arm64").click();
  await tab.answer();
  await tab.sees(rollouts, "Withdrawn");
  assert.deepEqual(await second.ask("1"), []);
});

inBrowser("a device is made and a file published here, and its failure stays in sight", async (tab) => {
  await tab.open(["fleet"]);
  await tab.button("New device").click();
  const conf = parseDeviceConf((await tab.saved("Make it, and save its file")).contents);
  assert.deepEqual([conf.server, conf.signingKey], [server.url, (await server.get("/fleet")).signing_key]);
  const [edge, serial] = [await device(conf, { dev_stage: "prod", architecture: "riscv" }), conf.email.split("@")[0]];
  const name = "viewer 2 for prod on riscv";
  await tab.button("Publish").click();
  await tab.field("File").setInputFiles({ name: "viewer.tar", mimeType: "application/x-tar", buffer: Buffer.alloc(0) });
  await tab.answer({ Resource: "viewer", Version: "2", Architecture: "riscv " });
  await tab.sees(tab.page.getByRole("dialog"), "The file is empty.");
  await tab.checkAccessibility();
  await tab
    .field("File")
    .setInputFiles({ name: "viewer.tar", mimeType: "application/x-tar", buffer: Buffer.from("An image") });
  await tab.answer();
  await tab.sees(tab.panel("Rollouts"), "viewer 2 prod · riscv On offer");
  await tab.confirm(`Pause ${name}`, "no longer offered");
  assert.deepEqual(await edge.ask("1"), []);
  await tab.confirm(`Resume ${name}`, "try again");
  assert.equal((await edge.ask("1")).length, 1);

  await edge.report("failed", "The disk is full");
  await edge.report("downloading");
  await tab.field("Search devices").fill("RISCV viewer");
  await tab.sees(
    tab.panel("Devices"),
    new RegExp(`Last contact ${serial} .*Downloading viewer 2 failed: The disk is full \\S+$`),
  );
  await tab.sees(tab.panel("Rollouts"), "viewer 2 prod · riscv Failed");
  assert.deepEqual(
    (await server.get("/console/attention")).items.map(({ kind }) => kind),
    ["release_failed"],
  );

  await tab.link(serial).click();
  await tab.confirm("Groups", "The groups of", { Groups: "canary, north" });
  await tab.confirm("Pin", "Empty keeps what it runs");
  await tab.confirm("Disable", "gets no updates");
  const { groups, pins, status } = await server.get(`/devices/${serial}`);
  assert.deepEqual([groups, pins, status], [["canary", "north"], { viewer: "1" }, "disabled"]);
  await tab.confirm(`Withdraw ${name}`, `Withdraw ${name}?`);
  await tab.confirm(`Go back to ${name}`, "installs it at once");
  assert.deepEqual(
    (await server.all("/releases?architecture=riscv")).map((one) => one.status),
    ["withdrawn", "completed"],
  );
});

inBrowser(
  "a dropped photo comes back with its boxes in their places, and can be run again and exported",
  async (tab) => {
    await tab.open(["detection"]);
    await tab.button("Upload a model").click();
    await tab.field("File").setInputFiles(join(folder, "my markers.onnx"));
    await tab.answer();
    await tab.sees(tab.main, /my-markers-\d{14}.* · yolov8 on cpu · 3 classes/);
    await tab.open(["detection"], { key: await server.makeKey("operator") });
    const drop = async (name, bytes) => {
      const dataTransfer = await tab.page.evaluateHandle(
        ([name, base64]) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], name));
          return transfer;
        },
        [name, bytes.toString("base64")],
      );
      await tab.page.getByText("Drop photos or videos").dispatchEvent("drop", { dataTransfer });
    };
    await drop("notes.txt", Buffer.from("No picture"));
    await tab.sees(tab.page.getByRole("alert"), "notes.txt");
    await drop("<b onclick=x>field.jpg", await generatedPicture());
    await tab.sees(tab.panel("Jobs"), "<b onclick=x>field.jpg Finished 3");
    await tab.page.reload();
    await tab.sees(tab.field("Found"), `1 × ${MARKUP}`);

    const picture = await tab.page.getByAltText("with 3 objects marked").boundingBox();
    const box = await tab.page
      .locator(".boxed path[stroke='#36cfc9']")
      .evaluate((path) => path.getBoundingClientRect().toJSON());
    const [scale, green] = [GENERATED_SCENE.width / picture.width, GENERATED_SCENE.markers[1]];
    for (const [edge, origin] of Object.entries({
      left: picture.x,
      right: picture.x,
      top: picture.y,
      bottom: picture.y,
    }))
      assert.ok(Math.abs((box[edge] - origin) * scale - green[edge]) < 8, edge);

    assert.equal(JSON.parse((await tab.saved("Export COCO")).contents).annotations.length, 3);
    assert.match((await tab.saved("Export CSV")).contents, /green marker/);
    await tab.checkAccessibility();
    await tab.confirm("Run again", "takes the place of these boxes", {
      "Least confidence": "0.99",
      "Tile side (pixels)": "800",
    });
    await tab.sees(tab.field("Found"), "Nothing found");
    await tab.confirm("Rename", "Rename this file", { Name: "gate.jpg" });
    const [{ name, config }] = await server.all("/media");
    assert.deepEqual([name, config.tilePixels], ["gate.jpg", 800]);
    await tab.confirm("Delete", /Delete gate.jpg.*for good/);
    assert.deepEqual(await server.all("/media"), []);
    await tab.page.getByText("Confidence and tiling").click();
    await tab.field("Tile overlap (%)").fill("35");

    const files = [
      { name: "bad.jpg", mimeType: "image/jpeg", buffer: Buffer.from("No picture") },
      { name: "after.jpg", mimeType: "image/jpeg", buffer: await generatedPicture() },
    ];
    await tab.page.getByLabel("Drop photos or videos").setInputFiles(files);
    await tab.sees(tab.page.getByRole("alert"), /1 of 2 files failed.*bad.jpg/);
    await tab.sees(tab.panel("Jobs"), "after.jpg Finished 3");
    assert.equal((await server.all("/media"))[0].config.tileOverlapPercent, 35);
  },
);

inBrowser(
  "a video is gone through by its reported frames, and a long one is stopped",
  async (tab) => {
    const { markers, ...size } = GENERATED_SCENE;
    for (const count of [1, 2])
      writeFileSync(join(folder, `${count}.jpg`), await generatedPicture({ ...size, markers: markers.slice(-count) }));
    execFileSync(
      "ffmpeg",
      ["-v", "error", "-framerate", "1", "-i", "%d.jpg", "-vf", "fps=4", "-c:v", "mjpeg", "-q:v", "2", "clip.avi"],
      { cwd: folder },
    );
    await tab.open(["detection"]);
    await tab.page.getByLabel("Drop photos or videos").setInputFiles(join(folder, "clip.avi"));
    await tab.sees(tab.panel("clip.avi"), /Finished.*% 1 × blue marker 960/);
    await tab.field("Reported frames").getByRole("link").nth(1).click();
    await tab.sees(tab.field("Found"), "1 × green marker");

    const blank = ["-f", "lavfi", "-i", "color=size=32x32:duration=2000", "-c:v", "mpeg4"];
    execFileSync("ffmpeg", ["-v", "error", ...blank, "long.avi"], { cwd: folder });
    await tab.page.getByLabel("Drop photos or videos").setInputFiles(join(folder, "long.avi"));
    await tab.confirm("Stop", "cannot go on from here");
    await tab.sees(tab.main, /stopped at \d+%, so objects may be missing.*long.avi Stopped/);
  },
  program("ffmpeg", "-version"),
);

test.run();

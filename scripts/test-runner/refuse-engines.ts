// Loaded before each file of the unit tier. It fails a file that starts an engine or a browser, by whatever way.
import type { ChildProcess } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import { basename } from "node:path";
import { FIELDCAST } from "#harness/checkout.js";

const ENGINE = /^(nats-server|postgres|initdb|rabbitmq-server|minio|haproxy|podman|docker$|chromium|google-chrome)/;

subscribe("child_process", (message) => {
  const { process: child } = message as { process: ChildProcess };
  child.once("spawn", () => {
    const [program = "", script, command] = child.spawnargs;
    const isServer = script === FIELDCAST && command === "serve";
    if (!isServer && !ENGINE.test(basename(program))) return;
    child.kill("SIGKILL");
    const name = isServer ? "fieldcast serve" : basename(program);
    console.log(`\nA unit test may not start ${name}. Start it through a module that test-runner/tiers.ts lists.`);
    process.exit(1);
  });
});

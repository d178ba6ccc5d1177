import * as assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { run } from "#harness/processes.js";
import { program, temporaryFolder, tests } from "#harness/testing.js";
import { SERVER_ROLES } from "#services/server/settings.js";
import { readCompose } from "../../../scripts/faults/compose.js";

const test = tests();
const { services, secrets } = readCompose();
const servers = services.filter(({ command }) => command[0] === "serve");

test("every role but the bridges runs twice, and Prometheus scrapes every process", () => {
  const roles = servers.flatMap(({ command }) => command.at(-1).split(","));
  const wanted = SERVER_ROLES.filter((role) => !["rabbitmq", "mirror"].includes(role));
  assert.deepEqual(roles.sort(), [...wanted, ...wanted].sort());
  const [{ static_configs }] = parse(services.find(({ name }) => name === "prometheus").config).scrape_configs;
  assert.deepEqual(
    static_configs[0].targets,
    servers.map(({ name }) => `${name}:8080`),
  );
});

test("every file that it mounts and every stage that it builds is there", () => {
  const [compose, dockerfile] = ["compose.yaml", "Dockerfile"].map((path) => readFileSync(path, "utf8"));
  const [mounts, stages] = [/(\.\/infra\/[^:]+):/g, /target: (\w+)/g].map((pattern) =>
    [...compose.matchAll(pattern)].map(([, name]) => name),
  );
  assert.ok(mounts.length > 5 && stages.length > 1);
  assert.deepEqual(
    mounts.filter((path) => !existsSync(path)),
    [],
  );
  assert.deepEqual(
    stages.filter((stage) => !dockerfile.includes(` AS ${stage}\n`)),
    [],
  );
});

test.needing(
  program("docker-compose"),
  "Compose accepts it with all its secrets, and has a default for none",
  async () => {
    const configWith = (given) => {
      const file = join(temporaryFolder(), "env");
      writeFileSync(file, given.map((entry) => `${entry.join("=")}\n`).join(""));
      return run("docker-compose", ["--env-file", file, "--profile", "tests", "config", "--quiet"]).finished;
    };
    assert.deepEqual(await configWith(Object.entries(secrets)), { status: 0, stdout: "", stderr: "" });
    assert.match((await configWith([])).stderr, /make \.env with make-secrets\.sh/);
    const compose = readFileSync("compose.yaml", "utf8");
    assert.deepEqual(
      Object.keys(secrets).filter((name) => !compose.includes(`\${${name}:?`)),
      [],
    );
  },
);

test.run();

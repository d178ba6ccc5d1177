import * as assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pino } from "pino";
import { parse, parseAllDocuments } from "yaml";
import { Api } from "#harness/api.js";
import { FIELDCAST } from "#harness/checkout.js";
import { HELM, KUBERNETES, startApiServer } from "#harness/kubernetes.js";
import { startOwnPostgres } from "#harness/postgres.js";
import { run } from "#harness/processes.js";
import { MINIO, startS3 } from "#harness/s3.js";
import { allOf, temporaryFolder, tests, until } from "#harness/testing.js";
import { SERVER_ROLES, SERVER_SETTINGS } from "#services/server/settings.js";
import { findNatsServer } from "../../embedded/nats-program.js";
import { freePorts } from "../../process/ports.js";

const test = tests(HELM);
const CHART = "infra/deploy/helm";
const s3 = await startS3(test);
const stops = [];
test.after.each(async () => {
  for (const stop of stops.splice(0).reverse()) await stop();
});

function valuesFile(values) {
  const file = join(temporaryFolder(), "values.json");
  writeFileSync(file, JSON.stringify(values));
  return ["--values", file];
}

async function render(values = {}) {
  const { status, stdout, stderr } = await run("helm", ["template", "fieldcast", CHART, ...valuesFile(values)])
    .finished;
  assert.equal(status, 0, stderr);
  const all = parseAllDocuments(stdout).map((document) => document.toJS());
  return (kind) => all.filter((one) => one?.kind === kind);
}
const containerOf = ({ spec }) => (spec.jobTemplate?.spec ?? spec).template.spec.containers[0];

const EVERYTHING = {
  ingress: { enabled: true, className: "nginx", tlsSecret: "tls" },
  deployments: { imager: null, bridge: { roles: ["rabbitmq", "mirror"] } },
  settings: {
    FIELDCAST_MAX_ARTIFACT_BYTES: 10_000_000_000,
    FIELDCAST_OIDC_GROUPS: { staff: "operator" },
    FIELDCAST_PROXY_HOPS: 2,
  },
  dataVolume: {
    ephemeral: {
      volumeClaimTemplate: { spec: { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "50Gi" } } } },
    },
  },
};

test("it passes helm lint, runs every role but the bridges twice, and sets only settings that there are", async () => {
  for (const values of [{}, EVERYTHING])
    assert.equal((await run("helm", ["lint", "--strict", CHART, ...valuesFile(values)]).finished).status, 0);
  const deployments = (await render())("Deployment");
  const roles = deployments.flatMap((one) =>
    Array(one.spec.replicas).fill(containerOf(one).args.at(-1).split(",")).flat(),
  );
  const wanted = SERVER_ROLES.filter((role) => !["rabbitmq", "mirror"].includes(role));
  assert.deepEqual(roles.sort(), [...wanted, ...wanted].sort());

  const env = Object.fromEntries(
    containerOf((await render(EVERYTHING))("Deployment")[0]).env.map(({ name, value }) => [name, value]),
  );
  assert.deepEqual(
    Object.keys(env).filter((name) => !SERVER_SETTINGS.some(({ variable }) => variable === name)),
    [],
  );
  assert.deepEqual(
    [env.FIELDCAST_MAX_ARTIFACT_BYTES, env.FIELDCAST_OIDC_GROUPS, env.FIELDCAST_PROXY_HOPS, env.FIELDCAST_PUBLIC_URL],
    ["10000000000", '{"staff":"operator"}', "2", "https://fieldcast.example.org"],
  );
});

test.needing(
  KUBERNETES,
  "a real API server installs it, and admits each of its pods under the restricted level",
  async () => {
    const { ask, helm, stop } = await startApiServer();
    stops.push(stop);
    const labels = {
      "pod-security.kubernetes.io/enforce": "restricted",
      "pod-security.kubernetes.io/warn": "restricted",
    };
    await ask("/api/v1/namespaces", { metadata: { name: "facility", labels } });
    const admit = (spec) => ask("/api/v1/namespaces/facility/pods?dryRun=All", { metadata: { name: "trial" }, spec });
    for (const values of [{}, EVERYTHING]) {
      const { status, stderr } = await helm(
        "upgrade",
        "--install",
        "fieldcast",
        CHART,
        "--namespace",
        "facility",
        ...valuesFile(values),
      );
      assert.deepEqual([status, stderr], [0, ""]);
      const [deployments, jobs] = await Promise.all([
        ask("/apis/apps/v1/namespaces/facility/deployments"),
        ask("/apis/batch/v1/namespaces/facility/cronjobs"),
      ]);
      const pods = [...deployments.items, ...jobs.items].map(
        ({ spec }) => (spec.jobTemplate?.spec ?? spec).template.spec,
      );
      assert.equal(pods.length, 5);
      for (const pod of pods) {
        assert.equal((await admit(pod)).kind, "Pod");
        assert.equal(pod.containers[0].securityContext.readOnlyRootFilesystem, true);
      }
      assert.match((await admit({ ...pods[0], securityContext: {} })).message, /violates PodSecurity "restricted/);
    }
  },
);

/** Three nodes with what nats-values.yaml adds to NATS's configuration, each through the command that it gives. */
async function startNatsCluster(password) {
  const { config, container } = parse(readFileSync(join(CHART, "nats-values.yaml"), "utf8"));
  const ports = await freePorts(3 * config.cluster.replicas);
  const [clients, routes, monitors] = [0, 3, 6].map((start) =>
    ports.slice(start, start + 3).map((port) => `127.0.0.1:${port}`),
  );
  for (const [index, listen] of clients.entries()) {
    const folder = temporaryFolder();
    const cluster = {
      name: "nats",
      listen: routes[index],
      routes: routes.map((route) => `nats://${route}`),
      ...config.cluster.merge,
    };
    const whole = {
      server_name: `nats-${index}`,
      listen,
      http: monitors[index],
      cluster,
      jetstream: { store_dir: folder, ...config.jetstream.merge },
      ...config.merge,
    };
    writeFileSync(join(folder, "nats.conf"), JSON.stringify(whole, null, 2).replace(/"<< (.*) >>"/g, "$1"));
    const local = {
      "/opt/fieldcast/run-nats.sh": "infra/deploy/cluster/run-nats.sh",
      "/data": folder,
      "nats-server": findNatsServer(folder, pino()),
    };
    const [program, ...args] = container.merge.command.map((word) => local[word] ?? word);
    const nats = run(program, [...args, "--config", join(folder, "nats.conf")], { env: { NATS_PASSWORD: password } });
    stops.push(() => nats.end("SIGKILL"));
  }
  const stateOf = (monitor) =>
    fetch(`http://${monitor}/jsz`).then(
      (answer) => answer.json(),
      () => ({}),
    );
  for (const monitor of monitors)
    await until("NATS has a leader", async () => (await stateOf(monitor)).meta_cluster?.leader, 60_000);
  assert.equal((await stateOf(monitors[0])).config.sync_always, true);
  return `nats://fieldcast:${password}@${clients.join(",nats://")}`;
}

test.needing(
  allOf(HELM, MINIO),
  "the commands and variables that it renders start a cluster that steers, and back it up",
  async () => {
    const newSecret = () => `x${randomBytes(24).toString("hex")}`;
    const [of, postgres, bin] = [
      await render({ s3: { endpoint: s3.endpoint } }),
      await startOwnPostgres(),
      temporaryFolder(),
    ];
    stops.push(postgres.stop);
    const secret = {
      ...{
        NATS_URL: await startNatsCluster(newSecret()),
        DATABASE_URL: postgres.url,
        S3_ACCESS_KEY: s3.accessKey,
        S3_SECRET_KEY: s3.secretKey,
      },
      ...{ FIELDCAST_ADMIN_KEY: newSecret(), FIELDCAST_SECRET_KEY: newSecret() },
    };
    writeFileSync(join(bin, "fieldcast"), `#!/bin/sh\nexec "${process.execPath}" "${FIELDCAST}" "$@"\n`, {
      mode: 0o755,
    });
    /** Only what a pod would have to itself is replaced: its address and its volumes. */
    function launch({ command, args = [], env }, own, local = (word) => word) {
      const given = env.map(({ name, value, valueFrom }) => [name, value ?? secret[valueFrom.secretKeyRef.key]]);
      const [program, ...words] = [...command, ...args].map(local);
      return run(program, words, {
        env: { ...Object.fromEntries(given), ...own, PATH: bin + delimiter + process.env.PATH },
      });
    }

    const [ports, { selector }] = [await freePorts(4), of("Service")[0].spec];
    const pods = of("Deployment").map((deployment, index) => {
      const own = { FIELDCAST_HOST: "127.0.0.1", FIELDCAST_PORT: ports[index], FIELDCAST_DATA_DIR: temporaryFolder() };
      const running = launch(containerOf(deployment), own);
      stops.push(() => running.end("SIGKILL"));
      const isServed = Object.entries(selector).every(
        ([name, value]) => deployment.spec.template.metadata.labels[name] === value,
      );
      return {
        ...containerOf(deployment),
        running,
        isServed,
        api: new Api(`http://127.0.0.1:${ports[index]}`, secret.FIELDCAST_ADMIN_KEY),
      };
    });
    for (const { api, running, startupProbe, livenessProbe, readinessProbe } of pods) {
      await until("it has started", () => running.output.stdout || running.child.exitCode !== null, 120_000);
      assert.equal(running.child.exitCode, null, running.output.stderr);
      for (const { httpGet } of [startupProbe, livenessProbe, readinessProbe])
        await until(
          `${httpGet.path} answers`,
          async () => (await api.ask("GET", httpGet.path, { key: null })).status === 200,
        );
    }
    const [{ api }, ...more] = pods.filter(({ isServed }) => isServed);
    assert.equal(more.length, 0);
    const session = await api.session();
    const stream = await session.connect();
    await api.post(`/results?session_id=${session.sessionId}`, {
      event_type: "gridsquare.model_prediction",
      gridsquare_id: "1",
      prediction_value: 0.1,
    });
    const { instruction_id } = (await stream.next("instruction")).data;
    await session.ack(instruction_id).finally(stream.close);
    assert.equal((await api.get(`/instructions/${instruction_id}`)).status, "processed");

    const backups = temporaryFolder();
    const job = await launch(containerOf(of("CronJob")[0]), { FIELDCAST_URL: api.url }, (word) =>
      word.replace("/backups", backups),
    ).finished;
    assert.equal(job.status, 0, job.stderr);
    assert.match(`${readdirSync(backups)}`, /^\w+day\.tar$/);
  },
);

test.run();

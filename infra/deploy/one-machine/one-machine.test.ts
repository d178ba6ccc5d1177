import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { noise } from "#harness/device.js";
import { run } from "#harness/processes.js";
import { serverFor } from "#harness/server.js";
import { allOf, program, temporaryFolder, tests, until } from "#harness/testing.js";
import { freePort } from "../../process/ports.js";

const test = tests();
const FOLDER = "infra/deploy/one-machine";
const server = serverFor(test, { env: { FIELDCAST_PROXY_HOPS: "1" }, args: ["--roles", "gateway,projector"] });

test.needing(
  program("systemd-analyze"),
  "systemd accepts the unit with no remark, and would notice a mistake in it",
  async () => {
    const verify = (path) => run("systemd-analyze", ["verify", path]).finished;
    assert.deepEqual(await verify(join(FOLDER, "fieldcast.service")), { status: 0, stdout: "", stderr: "" });
    const wrong = join(temporaryFolder(), "fieldcast.service");
    writeFileSync(wrong, readFileSync(join(FOLDER, "fieldcast.service"), "utf8").replace("=mixed", "=mixt"));
    assert.match((await verify(wrong)).stderr, /mixt/);
  },
);

test.needing(
  allOf(program("caddy", "version"), program("openssl", "version")),
  "an agent's stream and a large upload go through the recipe's proxy",
  async () => {
    const [folder, port] = [temporaryFolder(), await freePort()];
    const request =
      "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost -addext subjectAltName=DNS:localhost";
    execFileSync("openssl", [...request.split(" "), "-keyout", "fieldcast.key", "-out", "fieldcast.crt"], {
      cwd: folder,
      stdio: "pipe",
    });
    const recipe = readFileSync(join(FOLDER, "Caddyfile"), "utf8")
      .replace("fieldcast.example.org", `localhost:${port}`)
      .replace("# tls ", "bind 127.0.0.1\n\ttls ")
      .replaceAll("/etc/caddy/fieldcast", join(folder, "fieldcast"))
      .replace("127.0.0.1:8080", new URL(server.url).host);
    writeFileSync(join(folder, "Caddyfile"), `{\n\tadmin off\n\tauto_https disable_redirects\n}\n${recipe}`);
    const caddy = run("caddy", ["run"], {
      cwd: folder,
      env: { HOME: folder, XDG_DATA_HOME: folder, XDG_CONFIG_HOME: folder },
    });
    await until("Caddy serves", () => caddy.output.stderr.includes("serving initial configuration"));
    const env = {
      FIELDCAST_URL: `https://localhost:${port}`,
      FIELDCAST_KEY: server.key,
      NODE_EXTRA_CA_CERTS: join(folder, "fieldcast.crt"),
    };
    try {
      const session = await server.session();
      const agent = server.spawn(["agent", "--agent-id", session.agentId, "--journal", folder, "--exec", "true"], {
        env,
      });
      for (const _ of [1, 2]) {
        const id = await session.send();
        await until(
          "it is processed",
          async () => (await server.get(`/instructions/${id}`)).status === "processed",
          10_000,
        );
      }
      await agent.end("SIGKILL");
      await until(
        "its end is passed on",
        async () => !(await server.get(`/sessions/${session.sessionId}`)).connected,
        10_000,
      );

      const bytes = noise(200 * 2 ** 20);
      writeFileSync(join(folder, "large"), bytes);
      const curl = [
        "--silent",
        "--show-error",
        "--cacert",
        env.NODE_EXTRA_CA_CERTS,
        "--oauth2-bearer",
        server.key,
        "-X",
        "POST",
      ];
      const { stdout, stderr } = await run("curl", [
        ...curl,
        "--upload-file",
        join(folder, "large"),
        `${env.FIELDCAST_URL}/artifacts`,
      ]).finished;
      assert.deepEqual(JSON.parse(stdout || stderr), {
        sha256: createHash("sha256").update(bytes).digest("hex"),
        size_bytes: bytes.length,
      });
    } finally {
      await caddy.end("SIGKILL");
    }
  },
);

test("the image's health check asks of each process only what its roles need", async () => {
  assert.match(readFileSync("Dockerfile", "utf8"), /^HEALTHCHECK .*\["fieldcast", "health"\]$/m);
  const gateway = await server.peer(["--roles", "gateway"]).start();
  const statuses = () => Promise.all([server, gateway].map(async (one) => (await one.cli("health")).status));
  try {
    assert.deepEqual(await statuses(), [0, 0]);
    await server.sql(
      "select pg_terminate_backend(pid) from pg_stat_activity where pid <> pg_backend_pid() and backend_type = 'client backend'",
    );
    server.signal("postgres", "SIGSTOP");
    await until("the projector is unwell", async () => `${await statuses()}` === "1,0");
    server.signal("nats", "SIGSTOP");
    assert.deepEqual(await statuses(), [1, 1]);
  } finally {
    for (const engine of ["postgres", "nats"]) server.signal(engine, "SIGCONT");
    await gateway.stop();
  }
  assert.equal((await gateway.cli("health", "--url", gateway.url)).status, 1);
});

test.run();

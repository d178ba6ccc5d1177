// A real kube-apiserver on loopback, with no controller and no kubelet.
import { generateKeyPairSync, randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePorts } from "#infra/process/ports.js";
import { type Finished, run } from "./processes.js";
import { allOf, type Need, program, temporaryFolder, until } from "./testing.js";

export const HELM: Need = program("helm", "version");
export const KUBERNETES: Need = allOf(HELM, program("etcd"), program("kube-apiserver"), program("curl"));

export interface ApiServer {
  helm(...args: string[]): Promise<Finished>;
  /** A POST if there is a body. Gives what the server answered, a refusal too. */
  ask(path: string, body?: object): Promise<unknown>;
  stop(): Promise<unknown>;
}

export async function startApiServer(): Promise<ApiServer> {
  const [folder, token, [client, peer, port]] = [
    temporaryFolder(),
    randomBytes(16).toString("hex"),
    await freePorts(3),
  ];
  const [store, peers, url] = [`http://127.0.0.1:${client}`, `http://127.0.0.1:${peer}`, `https://127.0.0.1:${port}`];
  const write = (name: string, text: string | Buffer): string => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const key = write(
    "key",
    generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey.export({ type: "sec1", format: "pem" }),
  );
  const authority = join(folder, "apiserver.crt");
  const flags = (all: Record<string, unknown>): string[] =>
    Object.entries(all).map(([name, value]) => `--${name}=${value}`);
  const etcd = run(
    "etcd",
    flags({
      ...{ "data-dir": join(folder, "etcd"), "listen-client-urls": store, "advertise-client-urls": store },
      ...{ "listen-peer-urls": peers, "initial-advertise-peer-urls": peers, "initial-cluster": `default=${peers}` },
    }),
  );
  const server = run(
    "kube-apiserver",
    flags({
      ...{ "etcd-servers": store, "cert-dir": folder, "bind-address": "127.0.0.1", "secure-port": port },
      ...{
        "advertise-address": "192.0.2.1",
        "endpoint-reconciler-type": "none",
        "service-cluster-ip-range": "10.0.0.0/24",
      },
      ...{ "service-account-issuer": url, "service-account-key-file": key, "service-account-signing-key-file": key },
      "token-auth-file": write("tokens", `${token},admin,1,system:masters\n`),
      // The cache needs a newer etcd than conda-forge has.
      "watch-cache": false,
      // No controller makes a namespace's default account.
      "disable-admission-plugins": "ServiceAccount",
    }),
  );
  const stop = (): Promise<unknown> => Promise.all([server.end("SIGKILL"), etcd.end("SIGKILL")]);
  async function ask(path: string, body?: object): Promise<unknown> {
    const sending = body ? ["--header", "content-type: application/json", "--data-binary", "@-"] : [];
    const args = ["--silent", "--cacert", authority, "--oauth2-bearer", token, ...sending];
    const { stdout } = await run("curl", [...args, url + path], { input: JSON.stringify(body) }).finished;
    return stdout.startsWith("{") ? JSON.parse(stdout) : stdout;
  }
  await until(
    "the API server is ready",
    async () => server.output.stderr.includes("Serving securely") && (await ask("/readyz")) === "ok",
    120_000,
  ).catch((error: Error) =>
    stop().then(() => Promise.reject(new Error(`${error.message}\n${server.output.stderr.slice(-2000)}`))),
  );
  const env = {
    HELM_KUBEAPISERVER: url,
    HELM_KUBETOKEN: token,
    HELM_KUBECAFILE: authority,
    KUBECONFIG: write("config", ""),
    HOME: folder,
  };
  return { ask, stop, helm: (...args) => run("helm", args, { env }).finished };
}

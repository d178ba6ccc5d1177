import type { Worker } from "#infra/process/worker.js";
import type { Hub } from "#infra/sse/hub.js";
import { type AppOptions, createApp } from "./app.js";
import type { Routes } from "./context.js";
import { listen } from "./listen.js";

const CUT_OFF_CHECK_MS = 250;

export interface GatewayOptions extends AppOptions {
  host: string;
  port: number;
  routes: Routes[];
  hub: Hub;
  /** Whether this process has lost the event log. Given only on a cluster. */
  isCutOff?(): boolean;
}

export async function startGateway(options: GatewayOptions): Promise<Worker & { url: string }> {
  const { routes, hub, isCutOff } = options;
  const app = createApp(options);
  for (const add of routes) add(app, options.limits);
  const listener = await listen(app, options);
  // Its heartbeats would otherwise keep clients here, while another gateway has news for them.
  const watch =
    isCutOff &&
    setInterval(() => {
      if (isCutOff()) hub.endAll("This gateway cannot reach the event log.");
    }, CUT_OFF_CHECK_MS);
  return {
    url: listener.url,
    async stop() {
      clearInterval(watch);
      const closed = listener.close();
      hub.stop();
      await closed;
    },
  };
}

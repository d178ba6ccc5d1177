#!/usr/bin/env node
// The fieldcast command. A checkout is first installed and built; an installed package has no source, and is ready.
import { existsSync } from "node:fs";

if (existsSync(new URL("../services", import.meta.url))) {
  const { prepareCheckout } = await import("./prepare-checkout.mjs");
  await prepareCheckout();
}
process.setSourceMapsEnabled(true);
await import(new URL("../dist/services/cli/main.js", import.meta.url).href);

#!/usr/bin/env node
// The fieldcast command inside a checkout.
import { prepareCheckout } from "./prepare-checkout.mjs";

await prepareCheckout();
await import(new URL("../dist/services/cli/main.js", import.meta.url).href);

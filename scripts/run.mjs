// Runs one of the project's TypeScript programs: node scripts/run.mjs scripts/bench/main [arguments]
// With no program named, it only installs and builds.
import { prepareCheckout } from "./prepare-checkout.mjs";

await prepareCheckout();
process.setSourceMapsEnabled(true);
const [program] = process.argv.splice(2, 1);
if (program) await import(new URL(`../dist/${program}.js`, import.meta.url).href);

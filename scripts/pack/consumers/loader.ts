// Compiled and run against an installed package. It makes one round, and prints what is then installed.
import { type LoaderOptions, startLoader } from "fieldcast/loader";

const options: LoaderOptions = JSON.parse(process.argv[2] ?? "");
const loader = await startLoader({ ...options, once: true });
await loader.done;
// @ts-expect-error Without its declarations, the package would allow anything.
loader.status.nothing;
console.log(JSON.stringify(loader.status.versions));

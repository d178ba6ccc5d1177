import type { DemoOptions } from "./demo.js";

/** Works until the demo is stopped, or until it has shown what it has to show. */
export async function runDevice(_options: DemoOptions): Promise<void> {}

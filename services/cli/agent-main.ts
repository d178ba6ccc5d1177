#!/usr/bin/env node
import { addAgent } from "./agent.js";
import { runAlone } from "./program.js";

await runAlone(addAgent);

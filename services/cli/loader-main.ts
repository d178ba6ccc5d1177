#!/usr/bin/env node
import { addLoader } from "./loader.js";
import { runAlone } from "./program.js";

await runAlone(addLoader);

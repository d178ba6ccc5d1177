// `npm run pack -- FOLDER` writes three tarballs there: the whole product, the agent and the loader. It prints their paths.
import { resolve } from "node:path";
import { writeTarballs } from "./tarballs.js";

const tarballs = await writeTarballs(resolve(process.env.INIT_CWD ?? ".", process.argv[2] ?? "."));
console.log(Object.values(tarballs).join("\n"));

// Stands in for `docker`: node recording-command.js SOCKET ARGS... Like Docker's own client, it only passes the words on.
import { connect } from "node:net";
import { text } from "node:stream/consumers";

const [path = "", ...args] = process.argv.slice(2);
const socket = connect(path);
socket.write(JSON.stringify({ args, parent: process.ppid }));
const { output, error } = JSON.parse(await text(socket));
process.stdout.write(output ?? "");
process.stderr.write(error ?? "");
process.exitCode = error ? 1 : 0;

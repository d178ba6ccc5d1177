import { plain, show, warn } from "#infra/process/output.js";
import { connect, type RemoteFlags } from "../remote.js";

/** The server reads its whole log first. */
const SILENCE_MS = 3_600_000;
const REOPEN_MS = 120_000;

export async function acceptLoss(flags: RemoteFlags): Promise<void> {
  const client = connect(flags);
  const answer = await client.request("POST /audit/accept-loss", { patienceMs: 0, silenceMs: SILENCE_MS });
  show(answer, flags, ({ description, needs_attention }) => [
    `Accepted and recorded: ${description}`,
    "What those commits did is undone. Repeat any cancellations, revocations and deletions.",
    ...needs_attention.map(({ message }) => message),
  ]);
  await client.request("GET /ready", { patienceMs: REOPEN_MS, maxPauseMs: 250 });
  const { log_files } = (await client.request("GET /health")).services;
  if (log_files) warn(plain(log_files.details));
}

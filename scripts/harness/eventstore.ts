// A stand-in for EventStoreDB, served from the gRPC definitions in its client's package. It has appends with expected
// revisions and reads of one stream. With ESDB_URL set, tests use that server instead.
import { once } from "node:events";
import { createRequire } from "node:module";
import { promisify } from "node:util";
import type { AppendReq, AppendResp, ReadReq, ReadResp } from "@eventstore/db-client/generated/streams_pb.js";
import {
  Server,
  ServerCredentials,
  type ServerReadableStream,
  type ServerWritableStream,
  type sendUnaryData,
  status,
} from "@grpc/grpc-js";

const load = createRequire(import.meta.url);
const { StreamsService } = load("@eventstore/db-client/generated/streams_grpc_pb.js");
const messages: typeof import("@eventstore/db-client/generated/streams_pb.js") = load(
  "@eventstore/db-client/generated/streams_pb.js",
);
const { Empty, UUID } = load("@eventstore/db-client/generated/shared_pb.js");
const { parseUUID } = load("@eventstore/db-client/dist/utils/grpcUUID.js");

/** A server's default. */
const MAX_APPEND_BYTES = 2 ** 20;

export interface TestEventStore {
  url: string;
  stop(): void;
}

export async function startEventStore(): Promise<TestEventStore> {
  const { ESDB_URL } = process.env;
  // Else every server that the test starts would mirror into it.
  delete process.env.ESDB_URL;
  if (ESDB_URL) return { url: ESDB_URL, stop() {} };

  const streams = new Map<string, AppendReq.ProposedMessage[]>();
  const nameOf = (identifier?: { getStreamName_asU8(): Uint8Array }): string =>
    Buffer.from(identifier?.getStreamName_asU8() ?? []).toString();
  const idOf = (event?: AppendReq.ProposedMessage): string | undefined => event && parseUUID(event.getId());

  function write(options: AppendReq.Options, events: AppendReq.ProposedMessage[]): AppendResp {
    const name = nameOf(options.getStreamIdentifier());
    const stored = streams.get(name) ?? [];
    const current = stored.length - 1;
    const expected = options.hasAny() ? current : options.hasNoStream() ? -1 : Number(options.getRevision());
    // The repeat of an append succeeds and stores nothing.
    const isRepeat = events.every((event, index) => idOf(stored[expected + 1 + index]) === idOf(event));
    if (expected !== current && !isRepeat) {
      const wrong = new messages.AppendResp.WrongExpectedVersion();
      if (current < 0) wrong.setCurrentNoStream(new Empty());
      else wrong.setCurrentRevision(String(current));
      return new messages.AppendResp().setWrongExpectedVersion(wrong);
    }
    if (!isRepeat) streams.set(name, stored.concat(events));
    return new messages.AppendResp().setSuccess(
      new messages.AppendResp.Success().setCurrentRevision(String(expected + events.length)),
    );
  }

  async function append(
    call: ServerReadableStream<AppendReq, AppendResp>,
    answer: sendUnaryData<AppendResp>,
  ): Promise<void> {
    const requests: AppendReq[] = [];
    await once(
      call.on("data", (request: AppendReq) => requests.push(request)),
      "end",
    );
    const options = requests[0]?.getOptions();
    const events = requests.flatMap((request) => request.getProposedMessage() ?? []);
    const sizeBytes = events.reduce((sum, event) => sum + event.serializeBinary().length, 0);
    if (call.cancelled || !options) return;
    if (sizeBytes > MAX_APPEND_BYTES) answer({ code: status.INVALID_ARGUMENT, details: "The append is too large" });
    else answer(null, write(options, events));
  }

  function read(call: ServerWritableStream<ReadReq, ReadResp>): void {
    const { ReadResp } = messages;
    const options = call.request.getOptions();
    const identifier = options?.getStream()?.getStreamIdentifier();
    const stored = streams.get(nameOf(identifier));
    if (!stored)
      call.write(new ReadResp().setStreamNotFound(new ReadResp.StreamNotFound().setStreamIdentifier(identifier)));
    const entries = [...(stored ?? []).entries()];
    if (options?.getStream()?.hasEnd()) entries.reverse();
    for (const [revision, event] of entries.slice(0, Number(options?.getCount()))) {
      const recorded = new ReadResp.ReadEvent.RecordedEvent()
        .setId(new UUID().setString(idOf(event)))
        .setStreamIdentifier(identifier)
        .setStreamRevision(String(revision))
        .setCustomMetadata(event.getCustomMetadata_asU8())
        .setData(event.getData_asU8());
      for (const [key, value] of event.getMetadataMap().toArray()) recorded.getMetadataMap().set(key, value);
      call.write(new ReadResp().setEvent(new ReadResp.ReadEvent().setEvent(recorded)));
    }
    call.end();
  }

  const server = new Server();
  server.addService(StreamsService, { append, read });
  const port = await promisify(server.bindAsync).call(server, "127.0.0.1:0", ServerCredentials.createInsecure());
  return { url: `esdb://127.0.0.1:${port}?tls=false`, stop: () => server.forceShutdown() };
}

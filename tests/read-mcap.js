// Reads a recording through its index with Foxglove's own reader, checksums on, and prints what it found as JSON.
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import process from "node:process";
import { McapIndexedReader, McapStreamReader } from "@mcap/core";
import { decompress } from "fzstd";

const bytes = readFileSync(process.argv[2]);
const decompressHandlers = { zstd: (stored, size) => decompress(stored, new Uint8Array(Number(size))) };
const readable = { size: async () => BigInt(bytes.length), read: async (at, size) => bytes.subarray(Number(at), Number(at + size)) };
const reader = await McapIndexedReader.Initialize({ readable, decompressHandlers });

const topics = {};
for await (const message of reader.readMessages({ validateCrcs: true })) {
  const channel = reader.channelsById.get(message.channelId);
  topics[channel.topic] ??= { count: 0, schema: reader.schemasById.get(channel.schemaId)?.name ?? null };
  topics[channel.topic].count++;
  if (channel.messageEncoding === "json") topics[channel.topic].keys = Object.keys(JSON.parse(Buffer.from(message.data).toString()));
}
const attachments = [];
for await (const attachment of reader.readAttachments()) attachments.push(attachment.name);

// From the front as well, which also checks the attachments' and the whole data section's checksums.
const stream = new McapStreamReader({ decompressHandlers, validateCrcs: true });
stream.append(bytes);
while (stream.nextRecord());

process.stdout.write(JSON.stringify({ topics, attachments, complete: stream.done(), messages: Number(reader.statistics.messageCount) }));

import type { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { z } from "zod";

/** An assistant reads the whole answer, so a list in it is cut to this many entries. */
const MAX_LISTED = 100;

export const Id = z.string().min(1).max(400);

export type AddTool = <Shape extends z.ZodRawShape>(
  name: string,
  description: string,
  input: Shape,
  answer: (input: z.infer<z.ZodObject<Shape>>) => Promise<object>,
) => void;

/** What `answer` throws reaches the assistant as the tool's error. */
export function createAddTool(server: McpServer): AddTool {
  return (name, description, input, answer) => {
    const inputSchema: z.ZodRawShape = input;
    server.registerTool(name, { description, inputSchema, annotations: { readOnlyHint: true } }, async (given) => {
      const structuredContent = truncateLists(await answer(given as Parameters<typeof answer>[0]));
      return { content: [{ type: "text", text: JSON.stringify(structuredContent) }], structuredContent };
    });
  };
}

/** Keeps the start of each long list, and says how long it was. */
function truncateLists(answer: object): Record<string, unknown> {
  const fields = Object.entries(answer).flatMap(([name, value]) =>
    Array.isArray(value) && value.length > MAX_LISTED
      ? [
          [name, value.slice(0, MAX_LISTED)],
          [`${name}_total`, value.length],
        ]
      : [[name, value]],
  );
  return Object.fromEntries(fields);
}

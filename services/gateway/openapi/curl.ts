import type { Operation } from "./openapi.js";

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
/** The shell stops, and says which is missing, if it is not set. */
const variable = (name: string): string => `\${${name.replace(/([a-z])([A-Z])/g, "$1_$2").toUpperCase()}:?}`;

/** A command for a POSIX shell. What only its user can know comes from variables. */
export function curlOf(method: string, path: string, operation: Operation, origin: string): string {
  const { parameters, requestBody, responses, security } = operation;
  const query = parameters
    .filter((one) => one.in === "query" && one.required)
    .map(({ name }) => `${name}=${variable(name)}`);
  const target =
    path.replace(/\{(\w+)\}/g, (_, name: string) => variable(name)) + (query.length > 0 ? `?${query.join("&")}` : "");
  const answers = Object.keys(Object.values(responses)[0]?.content ?? {});
  const isStream = answers.includes("text/event-stream");
  const isBinary = answers.length > 0 && !answers.some((type) => /json|^text/.test(type));
  return [
    `curl ${isStream ? "-N " : ""}${method === "GET" ? "" : `-X ${method} `}"\${FIELDCAST_URL:-${origin}}${target}"`,
    ...(security?.length === 0 ? [] : [`-H "Authorization: Bearer ${variable("FIELDCAST_KEY")}"`]),
    ...bodyArguments(requestBody),
    ...(isBinary ? [`-o "${variable("OUT")}"`] : []),
  ].join(" \\\n  ");
}

function bodyArguments(body: Operation["requestBody"]): string[] {
  const { "application/json": json, "multipart/form-data": form, ...others } = body?.content ?? {};
  const [upload] = Object.keys(others);
  if (upload) return [`-H "Content-Type: ${upload}"`, `-T "${variable("FILE")}"`];
  if (form) {
    const [files = "", ...parts] = form.schema.required ?? [];
    const example = (json?.example ?? {}) as Record<string, unknown>;
    return [
      ...parts.map((name) => `--form-string ${quoted(`${name}=${JSON.stringify(example[name])}`)}`),
      `-F "${files}=@${variable("FILE")}"`,
    ];
  }
  return json ? ['-H "Content-Type: application/json"', `-d ${quoted(JSON.stringify(json.example, null, 2))}`] : [];
}

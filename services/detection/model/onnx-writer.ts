// As much of ONNX's Protocol Buffers format as a small model needs. The numbers are those of the fields in onnx.proto.

export const TYPES = { float32: 1, int64: 7, float16: 10 } as const;

export interface Port {
  name: string;
  type: keyof typeof TYPES;
  /** A name stands for an axis of any length. */
  shape: (number | string)[];
}

export interface Constant {
  type: "float32" | "int64";
  shape: number[];
  values: number[];
}

type Attribute = number | number[] | Buffer;

/** An operator's name may begin with its domain, as `com.microsoft.EPContext` does. */
export type Step = [
  operator: string,
  inputs: string[],
  outputs: string | string[],
  attributes?: Record<string, Attribute>,
];

export interface Graph {
  input: Port;
  outputs: Port[];
  constants: Record<string, Constant>;
  steps: Step[];
  metadata: Record<string, string>;
}

const IR_VERSION = 8;
const OPERATOR_SET = 13;
const ATTRIBUTE_TYPES = { int: 2, string: 3, ints: 7 };

function varint(value: number): Buffer {
  const bytes: number[] = [];
  for (let rest = BigInt.asUintN(64, BigInt(value)); rest > 0n || bytes.length === 0; rest >>= 7n) {
    bytes.push(Number(rest & 0x7fn) | (rest > 0x7fn ? 0x80 : 0));
  }
  return Buffer.from(bytes);
}

const whole = (field: number, value: number): Buffer => Buffer.concat([varint(field << 3), varint(value)]);

function sized(field: number, ...parts: (Buffer | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part) : part)));
  return Buffer.concat([varint((field << 3) | 2), varint(body.length), body]);
}

function portOf(field: number, { name, type, shape }: Port): Buffer {
  const axes = shape.map((length) => sized(1, typeof length === "number" ? whole(1, length) : sized(2, length)));
  return sized(field, sized(1, name), sized(2, sized(1, whole(1, TYPES[type]), sized(2, ...axes))));
}

function constantOf([name, { type, shape, values }]: [string, Constant]): Buffer {
  const { buffer } = type === "int64" ? BigInt64Array.from(values, BigInt) : Float32Array.from(values);
  const axes = shape.map((length) => whole(1, length));
  return sized(5, ...axes, whole(2, TYPES[type]), sized(8, name), sized(9, Buffer.from(buffer)));
}

function attributeOf([name, value]: [string, Attribute]): Buffer {
  if (typeof value === "number") return sized(5, sized(1, name), whole(3, value), whole(20, ATTRIBUTE_TYPES.int));
  if (Buffer.isBuffer(value)) return sized(5, sized(1, name), sized(4, value), whole(20, ATTRIBUTE_TYPES.string));
  return sized(5, sized(1, name), ...value.map((one) => whole(8, one)), whole(20, ATTRIBUTE_TYPES.ints));
}

const domainOf = ([operator]: Step): string => operator.replace(/\.?\w+$/, "");

function stepOf(step: Step): Buffer {
  const [operator, inputs, outputs, attributes = {}] = step;
  const links = [...inputs.map((name) => sized(1, name)), ...[outputs].flat().map((name) => sized(2, name))];
  const kind = [sized(4, operator.replace(/.*\./, "")), sized(7, domainOf(step))];
  return sized(1, ...links, ...kind, ...Object.entries(attributes).map(attributeOf));
}

export function writeOnnx({ input, outputs, constants, steps, metadata }: Graph): Buffer {
  const ports = [portOf(11, input), ...outputs.map((output) => portOf(12, output))];
  return Buffer.concat([
    whole(1, IR_VERSION),
    sized(7, ...steps.map(stepOf), sized(2, "graph"), ...Object.entries(constants).map(constantOf), ...ports),
    ...[...new Set(["", ...steps.map(domainOf)])].map((domain) =>
      sized(8, sized(1, domain), whole(2, domain ? 1 : OPERATOR_SET)),
    ),
    ...Object.entries(metadata).map(([key, value]) => sized(14, sized(1, key), sized(2, value))),
  ]);
}

import protobuf from 'protobufjs';

/** The fields of Spark Connect that this client uses. Others are skipped when a message is read. */
const { root } = protobuf.parse(`
syntax = "proto3";
message User { string id = 1; }
message Sql { string query = 1; }
message Relation { Sql sql = 10; }
message Plan { Relation root = 1; }
message Empty {}
message ReattachOptions { bool reattachable = 1; }
message RequestOption { ReattachOptions reattach = 1; }
message ExecutePlanRequest {
  string sessionId = 1; User user = 2; Plan plan = 3; string client = 4; repeated RequestOption options = 5;
  string operationId = 6; string serverSessionId = 8;
}
message ReattachExecuteRequest {
  string sessionId = 1; User user = 2; string operationId = 3; string client = 4; string lastResponseId = 5;
  string serverSessionId = 6;
}
message Batch { bytes data = 2; }
message Stage { int64 tasks = 2; int64 completed = 3; }
message Progress { repeated Stage stages = 1; }
message ExecutePlanResponse { Batch batch = 2; string responseId = 13; Empty complete = 14; Progress progress = 18; }
message Until { string responseId = 1; }
message ReleaseExecuteRequest {
  string sessionId = 1; User user = 2; string operationId = 3; string client = 4; Empty all = 5; Until until = 6;
}
message ReleaseExecuteResponse {}
message Pair { string key = 1; string value = 2; }
message Assignment { repeated Pair pairs = 1; bool silent = 2; }
message Operation { Assignment assignment = 1; }
message ConfigRequest { string sessionId = 1; User user = 2; Operation operation = 3; string client = 4; }
message ConfigResponse { string serverSessionId = 4; }
message InterruptRequest { string sessionId = 1; User user = 2; string client = 3; int32 type = 4; string operationId = 6; }
message InterruptResponse { repeated string interrupted = 2; }
message ReleaseSessionRequest { string sessionId = 1; User user = 2; string client = 3; }
message ReleaseSessionResponse {}
`);

export const INTERRUPT_ONE_OPERATION = 3;

export interface Part {
  responseId?: string;
  batch?: { data: Uint8Array };
  progress?: { stages: { tasks?: number; completed?: number }[] };
  /** Only this marks the end of the result. A stream that ends without it has to be resumed. */
  complete?: object;
}

export interface Responses {
  ExecutePlan: Part;
  ReattachExecute: Part;
  ReleaseExecute: object;
  Config: { serverSessionId?: string };
  Interrupt: { interrupted: string[] };
  ReleaseSession: object;
}

/** Returns the path, serializer and deserializer, which are the first arguments of a gRPC call. */
export function method<Name extends keyof Responses>(
  name: Name,
): [path: string, write: (request: object) => Buffer, read: (bytes: Buffer) => Responses[Name]] {
  const request = root.lookupType(`${name}Request`);
  const response = root.lookupType(`${name === 'ReattachExecute' ? 'ExecutePlan' : name}Response`);
  return [
    `/spark.connect.SparkConnectService/${name}`,
    (message) => Buffer.from(request.encode(message).finish()),
    (bytes) => response.toObject(response.decode(bytes), { longs: Number, arrays: true }) as Responses[Name],
  ];
}

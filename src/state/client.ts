import { setTimeout as sleep } from "node:timers/promises";
import { CreateTableCommand, DescribeTableCommand, DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { Failure } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { messageOf } from "../base/user-error.ts";

export interface TableAddress {
  readonly table: string;
  /** Of a DynamoDB other than AWS's own. A table that is missing there is created. */
  readonly endpoint?: string;
  readonly region?: string;
}

/** With all its attempts. Then the caller hears that DynamoDB is not available. */
const OPERATION_MS = 4000;
const ATTEMPT_MS = 1800;
const LOG_EVERY_MS = 5000;

type Send<Output> = (client: DynamoDBClient, options: { abortSignal: AbortSignal }) => Promise<Output>;

/** The SDK's client, with deadlines, and one Failure for every way in which DynamoDB does not answer. */
export class TableClient {
  readonly name: string;
  readonly #client: DynamoDBClient;
  readonly #mayCreate: boolean;
  readonly #log: Log;
  #loggedAt: number = Number.NEGATIVE_INFINITY;

  constructor({ table, endpoint, region }: TableAddress, log: Log) {
    const isLocal = endpoint !== undefined && /^(127\.[\d.]+|localhost|\[::1\])$/.test(new URL(endpoint).hostname);
    // The notice is about releases of the SDK that we do not use, and is not a line of JSON.
    process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
    this.name = table;
    this.#mayCreate = endpoint !== undefined;
    this.#log = log;
    this.#client = new DynamoDBClient({
      endpoint,
      region: region ?? (endpoint && (process.env.AWS_REGION || "us-east-1")),
      // An emulator takes any credentials, and looking for real ones can take seconds.
      ...(isLocal && { credentials: { accessKeyId: "local", secretAccessKey: "local" }, defaultsMode: "legacy" }),
      requestHandler: { requestTimeout: ATTEMPT_MS, throwOnRequestTimeout: true },
    });
  }

  /** Gives undefined for a failed condition. After a Failure, a write may still have happened. */
  async send<Output>(send: Send<Output>): Promise<Output | undefined> {
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(), OPERATION_MS);
    const options = { abortSignal: stop.signal };
    try {
      return await send(this.#client, options).catch(async (error) => {
        if (!this.#mayCreate || error?.name !== "ResourceNotFoundException") throw error;
        await this.#create(options);
        return await send(this.#client, options);
      });
    } catch (error) {
      if (error instanceof Error && error.name === "ConditionalCheckFailedException") return undefined;
      if (performance.now() - this.#loggedAt > LOG_EVERY_MS) {
        this.#loggedAt = performance.now();
        this.#log.error({ table: this.name, reason: messageOf(error) }, "DynamoDB failed");
      }
      throw new Failure("RESOURCE_SHORTAGE", "not-run", "DynamoDB is not available. The gateway's log has the cause.");
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.#client.destroy();
  }

  async #create(options: { abortSignal: AbortSignal }): Promise<void> {
    const TableName = this.name;
    const create = new CreateTableCommand({
      TableName,
      BillingMode: "PAY_PER_REQUEST",
      AttributeDefinitions: ["pk", "sk"].map((AttributeName) => ({ AttributeName, AttributeType: "S" })),
      KeySchema: [
        { AttributeName: "pk", KeyType: "HASH" },
        { AttributeName: "sk", KeyType: "RANGE" },
      ],
    });
    await this.#client.send(create, options).catch((error) => {
      if (error?.name !== "ResourceInUseException") throw error;
    });
    const describe = new DescribeTableCommand({ TableName });
    while ((await this.#client.send(describe, options)).Table?.TableStatus !== "ACTIVE") await sleep(20);
  }
}

import { randomUUID } from "node:crypto";
import {
  type AttributeValue,
  DeleteItemCommand,
  GetItemCommand,
  QueryCommand,
  ScanCommand,
  UpdateItemCommand,
} from "@aws-sdk/client-dynamodb";
import { Failure } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { fromAttributes, Placeholders, type Value } from "./attributes.ts";
import { type TableAddress, TableClient } from "./client.ts";

/** The format of the items that this release writes. */
const VERSION = 1;

export interface Key {
  readonly pk: string;
  readonly sk: string;
}

/** An undefined value removes its attribute. */
export type Fields = Readonly<Record<string, Value | undefined>>;

/** `absent` also holds for an item that has expired. Otherwise each named attribute must compare as said. */
export type Condition = "absent" | { readonly equals?: Fields; readonly below?: Readonly<Record<string, number>> };

export interface Write {
  readonly set: Fields;
  /** When the item expires. Without it, that stays as it was. */
  readonly keepMs?: number;
  /** The write happens only if one of these holds. */
  readonly ifAny?: readonly Condition[];
  /** A counter that goes up, at least by one. */
  readonly increment?: string;
}

interface Range {
  readonly after?: string;
  /** For a reader that takes just the last item. */
  readonly lastOnly?: boolean;
}

type Attributes = Record<string, AttributeValue>;

/** The one table. It uses single-item writes and consistent reads only, and each write is safe to repeat. */
export class Table {
  readonly #client: TableClient;

  constructor(address: TableAddress, log: Log) {
    this.#client = new TableClient(address, log);
  }

  async get<Item>(key: Key): Promise<Item | undefined> {
    const command = new GetItemCommand({ ...this.#target(key), ConsistentRead: true });
    return live<Item>((await this.#client.send((client, options) => client.send(command, options)))?.Item);
  }

  /** Creates or changes an item, and gives it as it now is; or undefined if no condition held. */
  async write<Item>(key: Key, { set, keepMs, ifAny, increment }: Write): Promise<Item | undefined> {
    const p = new Placeholders();
    // When the SDK repeats a write whose answer was lost, the write finds its own stamp, and has not lost a race.
    const writer = randomUUID();
    const ttl = keepMs === undefined ? {} : { ttl: Math.ceil((Date.now() + keepMs) / 1000) };
    const fields = Object.entries<Value | undefined>({ ...set, ...ttl, v: VERSION, writer });
    const clauses = {
      SET: fields.flatMap(([name, value]) => (value === undefined ? [] : `${p.name(name)} = ${p.value(value)}`)),
      REMOVE: fields.flatMap(([name, value]) => (value === undefined ? p.name(name) : [])),
      ADD: increment ? [`${p.name(increment)} ${p.value(1)}`] : [],
    };
    const command = new UpdateItemCommand({
      ...this.#target(key),
      UpdateExpression: Object.entries(clauses)
        .flatMap(([verb, parts]) => (parts.length > 0 ? `${verb} ${parts.join(", ")}` : []))
        .join(" "),
      ConditionExpression: ifAny && [...ifAny, { equals: { writer } }].map((each) => expression(each, p)).join(" OR "),
      ExpressionAttributeNames: p.names,
      ExpressionAttributeValues: p.values,
      ReturnValues: "ALL_NEW",
    });
    const attributes = (await this.#client.send((client, options) => client.send(command, options)))?.Attributes;
    return attributes && (fromAttributes(attributes) as Item);
  }

  async remove(key: Key): Promise<void> {
    const command = new DeleteItemCommand(this.#target(key));
    await this.#client.send((client, options) => client.send(command, options));
  }

  /** The items of one partition, in the order of their sort keys. */
  async *query<Item>(pk: string, { after, lastOnly }: Range = {}): AsyncGenerator<Item & Key> {
    let ExclusiveStartKey: Attributes | undefined;
    do {
      const command = new QueryCommand({
        TableName: this.#client.name,
        KeyConditionExpression: after ? "pk = :pk AND sk > :after" : "pk = :pk",
        ExpressionAttributeValues: { ":pk": { S: pk }, ...(after && { ":after": { S: after } }) },
        ConsistentRead: true,
        ScanIndexForward: !lastOnly,
        Limit: lastOnly ? 1 : 100,
        ExclusiveStartKey,
      });
      const page = await this.#client.send((client, options) => client.send(command, options));
      for (const attributes of page?.Items ?? []) {
        const item = live<Item & Key>(attributes);
        if (item) yield item;
      }
      ExclusiveStartKey = page?.LastEvaluatedKey;
    } while (ExclusiveStartKey);
  }

  /** Does the work of TTL, for a DynamoDB that has none. */
  async removeExpired(): Promise<void> {
    const TableName = this.#client.name;
    const names = { ExpressionAttributeNames: { "#ttl": "ttl" } };
    const expired = { ...names, ExpressionAttributeValues: { ":now": { N: String(nowSeconds()) } } };
    let ExclusiveStartKey: Attributes | undefined;
    do {
      const filter = { FilterExpression: "#ttl <= :now", ProjectionExpression: "pk, sk" };
      const scan = new ScanCommand({ TableName, ...expired, ...filter, ExclusiveStartKey });
      const page = await this.#client.send((client, options) => client.send(scan, options));
      for (const Key of page?.Items ?? []) {
        const command = new DeleteItemCommand({ TableName, Key, ...expired, ConditionExpression: "#ttl <= :now" });
        await this.#client.send((client, options) => client.send(command, options));
      }
      ExclusiveStartKey = page?.LastEvaluatedKey;
    } while (ExclusiveStartKey);
  }

  close(): void {
    this.#client.close();
  }

  #target({ pk, sk }: Key): { TableName: string; Key: Attributes } {
    return { TableName: this.#client.name, Key: { pk: { S: pk }, sk: { S: sk } } };
  }
}

function nowSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

// AND binds tighter than OR, and DynamoDB refuses parentheses that it finds redundant.
function expression(condition: Condition, p: Placeholders): string {
  if (condition === "absent") return `attribute_not_exists(pk) OR ${p.name("ttl")} <= ${p.value(nowSeconds())}`;
  const compare = (fields: Fields | undefined, sign: string): string[] =>
    Object.entries(fields ?? {}).map(([name, value]) =>
      value === undefined ? `attribute_not_exists(${p.name(name)})` : `${p.name(name)} ${sign} ${p.value(value)}`,
    );
  return [...compare(condition.equals, "="), ...compare(condition.below, "<")].join(" AND ");
}

/** DynamoDB removes an expired item days late, so we pass over it. */
function live<Item>(attributes: Attributes | undefined): Item | undefined {
  if (!attributes) return undefined;
  const item = fromAttributes(attributes);
  if (Number(item.ttl) <= nowSeconds()) return undefined;
  if (item.v === VERSION) return item as Item;
  throw new Failure("SYSTEM_ERROR", "unknown", `A later release stored this, in format ${item.v}. Ours is ${VERSION}.`);
}

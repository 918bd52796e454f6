import type { SchemaObject } from "openapi3-ts/oas31";
import { kindOf } from "./kinds/index.ts";
import type { Direction, ModelNode, ObjectNode, OverlayNode, OverlayRule, RecordModel } from "./model/model.ts";
import { membersOf, type Property, propertiesOf, propertiesOfMember } from "./model/properties.ts";

/** The OpenAPI 3.1 schema of what encode takes ("input") or decode gives ("output"). */
export function jsonSchema(model: RecordModel, direction: Direction): SchemaObject {
  return schemaOf(model.root, direction);
}

function schemaOf(node: ModelNode, direction: Direction): SchemaObject {
  const schema = shapeOf(node, direction);
  const description = [node.description, schema.description].filter(Boolean).join("\n\n");
  if (description) schema.description = description;
  if (direction === "input" && node.default && "value" in node.default) schema.default = node.default.value;
  return schema;
}

function shapeOf(node: ModelNode, direction: Direction): SchemaObject {
  if (node.kind === "object" || node.kind === "overlay") return objectShape(node, direction);
  if (node.kind !== "array") return kindOf(node).schema(node, direction);
  const isCounted = node.counter !== undefined || node.variable;
  return {
    type: "array",
    items: schemaOf(node.item, direction),
    ...(isCounted ? { minItems: node.min } : direction === "output" && { minItems: node.max }),
    maxItems: node.max,
  };
}

function objectShape(node: ObjectNode | OverlayNode, direction: Direction): SchemaObject {
  const properties = propertiesOf(node);
  const choices = choicesIn(node, { direction, siblings: properties, isCertain: direction === "output" });
  return {
    type: "object",
    properties: Object.fromEntries(properties.map((each) => [each.key, schemaOf(each.node, direction)])),
    ...requiredOf(properties, direction),
    additionalProperties: false,
    ...(choices.length > 1 ? { allOf: choices } : choices[0]),
  };
}

function requiredOf(properties: Property[], direction: Direction): SchemaObject {
  const required = properties.filter((each) => (direction === "input" ? each.required : !each.conditional));
  return required.length > 0 ? { required: required.map((each) => each.key) } : {};
}

interface Scope {
  readonly direction: Direction;
  readonly siblings: Property[];
  /** Whether the object always has an alternative of the overlay. */
  readonly isCertain: boolean;
}

/** A `oneOf` for each overlay with a rule whose alternatives are properties of this object. */
function choicesIn(node: ModelNode, scope: Scope): SchemaObject[] {
  const inner = node.kind === "overlay" ? { ...scope, isCertain: false } : scope;
  const nested = membersOf(node).flatMap((member) => (member.as === "inline" ? choicesIn(member.node, inner) : []));
  const hasChoice = node.kind === "overlay" && node.rule && propertiesOf(node).length > 0;
  return hasChoice ? [{ oneOf: branchesOf(node, node.rule, scope) }, ...nested] : nested;
}

function branchesOf(node: OverlayNode, rule: OverlayRule, { direction, siblings, isCertain }: Scope): SchemaObject[] {
  const selector = siblings.find((each) => each.node.id === rule.selector);
  const branches = node.alternatives.flatMap((alternative, i): SchemaObject[] => {
    const properties = propertiesOfMember(alternative);
    if (properties.length === 0) return [];
    const values = rule.cases.flatMap((each) => (each.alternative === i ? each.values : []));
    const isListed = selector && values.length > 0 && rule.otherwise !== i;
    const required = requiredOf(properties, direction);
    return [
      {
        title: alternative.node.name,
        ...(isListed && {
          description: `When ${selector.key} is ${values.map((v) => JSON.stringify(v)).join(" or ")}.`,
        }),
        // Input may spell a value in other ways, such as "1" for 1.
        ...(isListed && direction === "output" && { properties: { [selector.key]: { enum: values } } }),
        ...(required.required ? required : anyGiven(properties)),
      },
    ];
  });
  if (isCertain && branches.length === node.alternatives.length) return branches;
  return [...branches, { title: "None", not: anyGiven(propertiesOf(node)) }];
}

function anyGiven(properties: Property[]): SchemaObject {
  const [first, ...rest] = properties.map(({ key }) => ({ required: [key] }));
  return first && rest.length > 0 ? { anyOf: [first, ...rest] } : { ...first };
}

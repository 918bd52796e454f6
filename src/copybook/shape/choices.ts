import { didYouMean } from "../../base/suggest.ts";
import { type NameStyle, propertyKeys } from "../model/names.ts";
import type { Choice, Span } from "../model/shaped-field.ts";
import type { HostField } from "./host-field.ts";
import { type HostValues, type Refuse, type Shape, under } from "./shape.ts";

const YES = /^(Y|YES|T|TRUE|ON|1)$/i;
const NO = /^(N|NO|F|FALSE|OFF|0|)$/i;

type Listed = Choice & { readonly spans: Span[] };

export function enumChoices(
  host: HostField,
  option: true | ReadonlyMap<string, HostValues>,
  names: NameStyle,
  refuse: Refuse,
): Choice[] {
  if (option !== true) return stated(host, [...option], refuse);
  const choices = conditionChoices(host, refuse);
  const values = propertyKeys(
    choices.map(({ value }) => String(value)),
    names,
  );
  return choices.map((choice, i) => ({ ...choice, value: values[i] as string }));
}

export function booleanChoices(host: HostField, option: NonNullable<Shape["boolean"]>, refuse: Refuse): Choice[] {
  if (typeof option === "object") {
    return stated(
      host,
      [true, false].map((value) => [value, option[`${value}`]]),
      refuse,
    );
  }
  const { name, conditions = [] } = host.field;
  const all = conditionChoices(host, refuse);
  if (typeof option !== "string" && all.length > 1) {
    // The order of the level 88s says nothing about which one means yes.
    const [yes, no] = [YES, NO].map((word) => all.find(({ hex }) => word.test(String(host.read(hex)))));
    if (!yes || !no || all.length > 2)
      refuse(`name the level 88 that means true: ${all.map(({ value }) => value).join(", ")}`);
    return [
      { ...yes, value: true },
      { ...no, value: false },
    ];
  }
  const wanted = String(typeof option === "string" ? option : all[0]?.value);
  const known = conditions.map((each) => each.name);
  if (!host.condition(wanted)) refuse(`${name} has no level 88 "${wanted}"${didYouMean(wanted, known)}`);
  const [yes] = stated(host, [[true, [wanted]]], (reason) => refuse(reason)) as [Listed];
  const others = all.filter(({ hex }) => !host.holds(yes.spans, hex));
  const hex = others.length === 1 ? (others[0] as Listed).hex : host.blank;
  if (host.holds(yes.spans, hex)) refuse("has no value to store for false; write { true: …, false: … }");
  return [yes, { value: false, hex }];
}

function stated(host: HostField, entries: [string | boolean, HostValues][], refuse: Refuse): Listed[] {
  if (entries.length === 0) refuse("needs at least one value");
  const choices: Listed[] = [];
  for (const [value, values] of entries) {
    const here = under(refuse, String(value));
    const spans = host.spans(values, here);
    const rival = choices.find((other) => overlap(host, spans, other.spans));
    if (rival) here(`shares a value with ${rival.value}`);
    choices.push({ value, spans, hex: host.ends(spans)[0] ?? here(`has no value that fits ${host.field.name}`) });
  }
  return choices;
}

function overlap(host: HostField, a: readonly Span[], b: readonly Span[]): boolean {
  return host.ends(a).some((hex) => host.holds(b, hex)) || host.ends(b).some((hex) => host.holds(a, hex));
}

/** A level 88 such as VALID-STATE covers others. It comes after them, and is dropped if they leave it no value. */
function conditionChoices(host: HostField, refuse: Refuse): Listed[] {
  const { name, conditions = [] } = host.field;
  const all = conditions.map((condition) => {
    const spans = host.conditionSpans(condition, refuse);
    return { value: condition.name, spans, ends: host.ends(spans) };
  });
  const ranked = all.map((each) => ({
    ...each,
    covered: all.filter(({ ends }) => ends.every((hex) => host.holds(each.spans, hex))).length,
  }));
  const choices: Listed[] = [];
  for (const { value, spans, ends } of ranked.sort((a, b) => a.covered - b.covered)) {
    const hex = ends.find((end) => !choices.some((earlier) => host.holds(earlier.spans, end)));
    if (hex) choices.push({ value, spans, hex });
  }
  return choices.length > 0 ? choices : refuse(`${name} has no level 88 values; list the values here`);
}

import { Argument, Option } from 'commander';
import type { Declaration } from '../../common/protocol/vocabulary';
import { flagOf } from '../../common/typedValues';
import { parseCount, parseGap } from './arguments';

export const choiceFlag = (flags: string, description: string, choices: readonly string[], preset?: unknown): Option =>
  new Option(flags, description).choices(choices).default(preset);

/** A flag for each parameter that can be typed. Its value goes by the parameter's name. */
export function flagsOf({ parameters }: Declaration): Option[] {
  return Object.entries(parameters).flatMap(([name, parameter]) => {
    const { kind, description, choices = [] } = parameter;
    if (kind === 'structure' || kind === 'word') return [];
    const option = new Option(`--${flagOf(name, parameter)} <${kind}>`, description).default(parameter.default);
    option.attributeName = () => name;
    return kind === 'choice' ? option.choices(choices) : option.argParser(kind === 'count' ? parseCount : parseGap);
  });
}

export function argumentsOf({ parameters }: Declaration): Argument[] {
  return Object.entries(parameters).flatMap(([name, { kind, description }]) =>
    kind === 'word' ? new Argument(`<${name}>`, description) : [],
  );
}

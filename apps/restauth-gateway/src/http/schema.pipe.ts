import { Injectable, type ArgumentMetadata, type PipeTransform } from '@nestjs/common';
import { z } from 'zod';
import { Refusal } from '@doorward/errors';

const MAX_PROBLEMS = 5;

function describe(issue: z.core.$ZodIssue, part: string): string {
  const field = issue.path.join('.') || `The ${part}`;
  if (issue.code === 'unrecognized_keys') {
    const names = issue.keys.slice(0, MAX_PROBLEMS).map((key) => JSON.stringify(key.slice(0, 64)));
    return `${field} has no field ${names.join(', ')}`;
  }
  if (issue.code !== 'invalid_type') return `${field} ${issue.message}`;
  return `${field} ${issue.input === undefined ? 'is missing' : `must be of type ${issue.expected}`}`;
}

/** Holds a body or query to its schema. A refusal names the fields, and never their values. */
@Injectable()
export class SchemaPipe implements PipeTransform {
  transform(value: unknown, { schema, type }: ArgumentMetadata): unknown {
    if (!(schema instanceof z.ZodType)) return value;
    const parsed = schema.safeParse(value);
    if (parsed.success) return parsed.data;
    // Any option slows zod down, so only a value that has failed is parsed with this one.
    const { issues } = schema.safeParse(value, { reportInput: true }).error ?? parsed.error;
    const problems = issues.slice(0, MAX_PROBLEMS).map((it) => describe(it, type));
    throw new Refusal('invalid', `${problems.join('; ')}.`);
  }
}

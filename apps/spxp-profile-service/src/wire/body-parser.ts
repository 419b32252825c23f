import { Inject, Injectable } from '@nestjs/common';
import { SETTINGS, type Settings } from '@doorward/runtime';
import { JsonObject } from './json-object.js';

/** Reads what clients send, within the configured nesting. */
@Injectable()
export class BodyParser {
  constructor(@Inject(SETTINGS) private readonly settings: Settings) {}

  parse(text: string, path?: string): JsonObject {
    return JsonObject.parse(text, this.settings.maxJsonDepth, path);
  }
}

import type { Provider, Type } from '@nestjs/common';
import { DirectoryController } from './directory.controller.js';

/** What the other services ask of the directory. */
export const PEER_CONTROLLERS: Type[] = [DirectoryController];
export const PEER_PROVIDERS: Provider[] = [];

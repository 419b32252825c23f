import { Module } from '@nestjs/common';
import type { Protocol } from '../http/protocol.js';

export const LICENCE_PROTOCOLS: Protocol[] = [];

@Module({})
export class LicencesModule {}

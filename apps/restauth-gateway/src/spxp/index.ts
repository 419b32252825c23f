import { Module } from '@nestjs/common';
import type { Protocol } from '../http/protocol.js';

export const SPXP_PROTOCOLS: Protocol[] = [];

@Module({})
export class SpxpModule {}

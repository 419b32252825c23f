// Nest's own JSON transport for NATS, with one Redis GET for each request.
import 'reflect-metadata';
import { Controller, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { MessagePattern, Transport } from '@nestjs/microservices';
import { Redis } from 'ioredis';
import { NEST_SUBJECT } from './wire.js';

const redis = new Redis(process.env.REDIS_URL);

class Tokens {
  async validate({ token }) {
    const endpointId = await redis.get(`bench:${token}`);
    return { statusCode: endpointId ? 200 : 401, endpointId };
  }
}
const { prototype } = Tokens;
MessagePattern(NEST_SUBJECT)(
  prototype,
  'validate',
  Object.getOwnPropertyDescriptor(prototype, 'validate'),
);
Controller()(Tokens);

class Stock {}
Module({ controllers: [Tokens] })(Stock);

const options = { servers: [process.env.NATS_URL], queue: 'stock' };
const app = await NestFactory.createMicroservice(Stock, {
  transport: Transport.NATS,
  options,
  logger: ['error'],
});
await app.listen();
process.send({});

import { Controller, Get } from '@nestjs/common';
import { ApiResponse, ApiTags, type OpenAPIObject } from '@nestjs/swagger';
import { Open } from '../http/route-policy.js';
import { OpenApiDocument } from './openapi-document.js';

@ApiTags('Description')
@Controller('openapi.json')
export class OpenApiController {
  constructor(private readonly document: OpenApiDocument) {}

  @Get()
  @Open('This document')
  @ApiResponse({ status: 200, description: 'OpenAPI 3' })
  get(): OpenAPIObject | undefined {
    return this.document.content;
  }
}

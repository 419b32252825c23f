import { Controller, Get, NotFoundException, Param, Req, Res } from '@nestjs/common';
import { ApiParam, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Open } from '../http/route-policy.js';
import { ConsoleFiles } from './console-files.js';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  // No text can become markup, even through a fault of ours.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

const PAGE_HEADERS = {
  'content-security-policy': POLICY,
  'referrer-policy': 'no-referrer',
  'cross-origin-opener-policy': 'same-origin',
};

const AnswersPage = ApiResponse({
  status: 200,
  description: 'The console',
  content: { 'text/html': {} },
});

/** The files hold no data. The page signs in at /root/token, as any other client does. */
@ApiTags('Console')
@Controller('console')
export class ConsoleController {
  constructor(private readonly files: ConsoleFiles) {}

  @Get()
  @Open('The web console')
  @AnswersPage
  @ApiResponse({ status: 308, description: 'To /console/, for a URL without the last slash' })
  home(@Req() request: FastifyRequest, @Res() reply: FastifyReply): void {
    if (pathOf(request).endsWith('/')) this.page(request, reply);
    else void reply.redirect('console/', 308);
  }

  @Get('assets/:name')
  @Open("One of the console's files")
  @ApiResponse({ status: 200, description: 'A script, a style sheet or an image' })
  asset(@Param('name') name: string, @Res() reply: FastifyReply): void {
    const asset = this.files.asset(name);
    if (!asset) throw new NotFoundException();
    // The name holds a hash of the content.
    reply.header('cache-control', 'public, max-age=31536000, immutable');
    void reply.type(asset.mediaType).send(asset.bytes);
  }

  @Get(':section')
  @Open('The web console, at one of its lists')
  @ApiParam({ name: 'section', type: String })
  @AnswersPage
  page(@Req() request: FastifyRequest, @Res() reply: FastifyReply): void {
    const depth = pathOf(request).split('/').length - 3;
    void reply
      .headers(PAGE_HEADERS)
      .type('text/html; charset=utf-8')
      .send(this.files.pageAt(depth));
  }

  @Get(':section/:id')
  @Open('The web console, at one entity')
  @ApiParam({ name: 'section', type: String })
  @ApiParam({ name: 'id', type: String })
  @AnswersPage
  entity(@Req() request: FastifyRequest, @Res() reply: FastifyReply): void {
    this.page(request, reply);
  }
}

/** A request's target may also be an absolute URL. */
const pathOf = ({ url }: FastifyRequest): string => new URL(url, 'http://gateway').pathname;

import { Injectable, type INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';

/** The description of every route, read from the controllers and the schemas that they check. */
@Injectable()
export class OpenApiDocument {
  content: OpenAPIObject | undefined;

  describe(app: INestApplication): void {
    const head = new DocumentBuilder()
      .setTitle('Doorward')
      .setVersion('1')
      .addBearerAuth({ type: 'http', bearerFormat: 'opaque', description: 'From POST /root/token' })
      .addSecurity('service', { type: 'http', scheme: 'basic', description: 'A RestAuth service' })
      .addSecurity('token', { type: 'http', scheme: 'bearer', description: "The protocol's own" })
      .addSecurityRequirements('bearer')
      .build();
    this.content = SwaggerModule.createDocument(app, head);
  }
}

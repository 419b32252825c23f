import { Controller, Inject } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { SpxpOwner } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import { SETTINGS, type Call, type Settings } from '@doorward/runtime';
import { PackageService } from './connections/package.service.js';
import { OwnerGate } from './devices/owner-gate.js';
import { documentOf } from './documents/document.js';
import { DocumentRepository } from './documents/document.repository.js';
import { KeyService } from './keys/key.service.js';
import { MessageService } from './messages/message.service.js';
import { postOf } from './posts/post.js';
import { PostService } from './posts/post.service.js';
import { BodyParser } from './wire/body-parser.js';

/** The Profile Management Extension, but for media. */
@Controller()
export class OwnerController {
  constructor(
    private readonly gate: OwnerGate,
    private readonly bodies: BodyParser,
    private readonly documents: DocumentRepository,
    private readonly posts: PostService,
    private readonly inbox: MessageService,
    private readonly keys: KeyService,
    private readonly packages: PackageService,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Handles(SpxpOwner.registerDevice)
  async registerDevice(request: avro.SpxpOwnerRegisterDeviceRequest, call: Call): Promise<string> {
    return this.gate.registerDevice(request.profileBase, this.bodies.parse(request.body), call);
  }

  @Handles(SpxpOwner.issueAccessToken)
  async issueAccessToken(
    { body }: avro.SpxpOwnerIssueAccessTokenRequest,
    call: Call,
  ): Promise<avro.SpxpAccessGrant> {
    return this.gate.issueAccessToken(this.bodies.parse(body), call);
  }

  @Handles(SpxpOwner.info)
  async info({ accessToken }: avro.SpxpOwnerInfoRequest): Promise<avro.SpxpServiceInfo> {
    const { name } = await this.gate.admit(accessToken);
    return { profileName: name, maxMediaBytes: this.settings.spxpMaxMediaBytes };
  }

  @Handles(SpxpOwner.messages)
  async messages({ accessToken, paging }: avro.SpxpOwnerMessagesRequest): Promise<string> {
    return this.inbox.page((await this.gate.admit(accessToken)).id, paging);
  }

  @Handles(SpxpOwner.deleteMessage)
  async deleteMessage(request: avro.SpxpOwnerDeleteMessageRequest, call: Call): Promise<void> {
    await this.inbox.remove((await this.gate.admit(request.accessToken)).id, request.seqts, call);
  }

  @Handles(SpxpOwner.putDocument)
  async putDocument(request: avro.SpxpOwnerPutDocumentRequest, { deadline }: Call): Promise<void> {
    const { id } = await this.gate.admit(request.accessToken);
    await this.documents.put(
      id,
      request.kind,
      documentOf(this.bodies.parse(request.body)),
      deadline,
    );
  }

  @Handles(SpxpOwner.addPost)
  async addPost({ accessToken, body }: avro.SpxpOwnerAddPostRequest, call: Call): Promise<string> {
    const { id } = await this.gate.admit(accessToken);
    return this.posts.add(id, postOf(this.bodies.parse(body)), call);
  }

  @Handles(SpxpOwner.deletePost)
  async deletePost(request: avro.SpxpOwnerDeletePostRequest, call: Call): Promise<void> {
    await this.posts.remove((await this.gate.admit(request.accessToken)).id, request.seqts, call);
  }

  @Handles(SpxpOwner.addKeys)
  async addKeys({ accessToken, body }: avro.SpxpOwnerAddKeysRequest, call: Call): Promise<string> {
    const { id } = await this.gate.admit(accessToken);
    return this.keys.add(id, this.bodies.parse(body), call);
  }

  @Handles(SpxpOwner.deleteKeys)
  async deleteKeys({ accessToken, path }: avro.SpxpOwnerDeleteKeysRequest): Promise<void> {
    await this.keys.remove((await this.gate.admit(accessToken)).id, path);
  }

  @Handles(SpxpOwner.preparePackage)
  async preparePackage(request: avro.SpxpOwnerPreparePackageRequest, call: Call): Promise<void> {
    const { id } = await this.gate.admit(request.accessToken);
    await this.packages.prepare(id, this.bodies.parse(request.body), call);
  }

  @Handles(SpxpOwner.revokePackage)
  async revokePackage(request: avro.SpxpOwnerRevokePackageRequest, call: Call): Promise<void> {
    const { id } = await this.gate.admit(request.accessToken);
    await this.packages.revoke(id, request.establishId, call);
  }
}

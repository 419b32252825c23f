# One image for all apps: `start <app>` chooses, and every other doorward command works too.
ARG NODE_IMAGE=node:22-bookworm-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /opt/doorward
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run compile
RUN npm prune --omit=dev --ignore-scripts --no-audit --no-fund && ln -s doorward.js bin/doorward

FROM ${NODE_IMAGE}
WORKDIR /opt/doorward
COPY --from=build /opt/doorward/node_modules node_modules
COPY --from=build /opt/doorward/package.json ./
COPY --from=build /opt/doorward/bin bin
COPY --from=build /opt/doorward/dist dist
ENV PATH=/opt/doorward/bin:$PATH \
    NODE_ENV=production \
    DOORWARD_LISTEN=:8443 \
    DOORWARD_OPS_LISTEN=:9090

# The base image's user `node`, by number so that Kubernetes can tell that it is not root. Its home
# is the one folder that it may write to, and takes the data folder where an app needs one.
USER 1000:1000
WORKDIR /home/node
EXPOSE 8443 9090
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["node", "-e", "fetch('http://127.0.0.1:9090/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["doorward"]
CMD ["--help"]

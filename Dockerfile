# Any Debian or Ubuntu image whose python3 is 3.11 or newer. docs/deployment.md has the run flags.
ARG BASE_IMAGE=debian:trixie-slim

FROM ${BASE_IMAGE} AS runtime
RUN apt-get update \
    && apt-get install -y --no-install-recommends python3 libudev1 \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/*

FROM runtime AS build
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates python3-pip
COPY pyproject.toml README.md LICENSE /src/
COPY service /src/service
COPY systemd /src/systemd
RUN python3 -m venv --without-pip /opt/mediad \
    && python3 -m pip --python /opt/mediad/bin/python install --no-cache-dir /src
# For pictures of JPEG frames. There is no wheel for 32-bit ARM.
RUN [ "$(dpkg --print-architecture)" = armhf ] \
    || python3 -m pip --python /opt/mediad/bin/python install --no-cache-dir pillow

FROM runtime
RUN echo 'mediad:x:10001:44::/var/lib/mediad:/usr/sbin/nologin' >>/etc/passwd \
    && install -d -o mediad -g video -m 0750 /var/lib/mediad /run/mediad \
    && install -d /etc/mediad/profiles /etc/mediad/drivers
COPY --from=build /opt/mediad /opt/mediad
# STATE_DIRECTORY is how systemd says "you are the system's daemon": settings are in /etc/mediad.
ENV PATH=/opt/mediad/bin:$PATH \
    MEDIAD_SOCKET=/run/mediad/mediad.sock \
    STATE_DIRECTORY=/var/lib/mediad
USER 10001
VOLUME ["/var/lib/mediad", "/run/mediad"]
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD ["mediad", "call", "server.info"]
ENTRYPOINT ["mediad"]
CMD ["serve"]

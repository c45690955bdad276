# The service's image. From the repository's root: docker build -f deploy/Dockerfile -t twoecb .

FROM python:3.13-trixie AS build
WORKDIR /source
COPY MANIFEST.in README.md pyproject.toml setup.py ./
COPY engine engine
COPY service service
RUN python -m venv /opt/twoecb \
    && TWOECB_COMPILE=always /opt/twoecb/bin/pip install --no-cache-dir .

FROM python:3.13-slim-trixie
COPY --from=build /opt/twoecb /opt/twoecb
ENV PATH=/opt/twoecb/bin:$PATH \
    TWOECB_HTTP=0.0.0.0:9464
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
# Fails the build if a compiled module needs a library that only the first stage has.
RUN ["python", "-c", "import twoecb, twoecb_service.cli.commands.run; assert twoecb.COMPILED"]
EXPOSE 9464
HEALTHCHECK --interval=20s --timeout=10s --retries=15 \
    CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:9464/healthz')"]
ENTRYPOINT ["twoecb"]
CMD ["run"]

FROM python:3.11.13-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml pins.txt README.md LICENSE ./
COPY validator validator
RUN python -m venv /opt/owl-icv && /opt/owl-icv/bin/pip install --no-cache-dir -c pins.txt '.[minimal-models]'

FROM python:3.11.13-slim-bookworm
COPY --from=build /opt/owl-icv /opt/owl-icv
RUN useradd --uid 10001 --no-create-home icv && install -d -o icv /state
ENV PATH=/opt/owl-icv/bin:$PATH
USER 10001
VOLUME /state
EXPOSE 12464
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:12464/-/healthy')"]
ENTRYPOINT ["owl-icv"]
CMD ["demo", "--listen", "0.0.0.0:12464"]

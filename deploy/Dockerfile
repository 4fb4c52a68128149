FROM python:3.11-slim-bookworm
RUN apt-get update && apt-get install -y --no-install-recommends gdal-bin && rm -rf /var/lib/apt/lists/*
COPY pyproject.toml requirements.txt README.md LICENSE /source/
COPY faultdb /source/faultdb
COPY hazard /source/hazard
COPY templates /source/templates
RUN pip install --no-cache-dir -c /source/requirements.txt /source && useradd --create-home faultdb
USER faultdb
ENV NUMBA_CACHE_DIR=/home/faultdb/.cache/numba
ENTRYPOINT ["faultdb"]

# POSTGRES_PASSWORD=... FAULTDB_PUBLIC_URL=https://faults.example.org docker compose -f deploy/compose.yaml up
# Put a proxy that ends TLS in front of 127.0.0.1:8000. The first admin password is in the site's log.
x-faultdb: &faultdb
  build: { context: .., dockerfile: deploy/Dockerfile }
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://faultdb:${POSTGRES_PASSWORD:?choose one, of letters and digits}@database/faultdb
    CELERY_BROKER_URL: redis://broker:6379/0
    FAULTDB_PUBLIC_URL: ${FAULTDB_PUBLIC_URL:?the https address of the proxy}

services:
  database:
    image: postgis/postgis:15-3.4
    restart: unless-stopped
    environment:
      POSTGRES_USER: faultdb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
      POSTGRES_INITDB_ARGS: --data-checksums
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "faultdb"]
      interval: 5s
      retries: 20
  broker:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--save", ""]
  site:
    <<: *faultdb
    command: ["serve", "--host", "0.0.0.0"]
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["home:/home/faultdb"]
    depends_on:
      database: { condition: service_healthy }
      broker: { condition: service_started }
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health')"]
      start_period: 5m
  worker:
    <<: *faultdb
    command: ["worker"]
    depends_on:
      site: { condition: service_healthy }

volumes:
  database:
  home:

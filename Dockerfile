FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/ringtrial \
 && /opt/ringtrial/bin/pip install --no-cache-dir --constraint requirements.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home ringtrial \
 && install -d -o ringtrial -g ringtrial -m 700 /data /backups
COPY --from=build /opt/ringtrial /opt/ringtrial
ENV PATH=/opt/ringtrial/bin:$PATH RINGTRIAL_DATA=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/ringtrial
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=120s \
  CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/healthz')"]
CMD ["ringtrial", "serve", "--host", "0.0.0.0", "--port", "8000"]

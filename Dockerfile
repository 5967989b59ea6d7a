FROM python:3.11-slim
RUN --mount=type=bind,target=/source \
    pip install --no-cache-dir --constraint /source/constraints.txt /source \
    && useradd --create-home --uid 1000 angler
USER 1000
WORKDIR /home/angler
# Compile the model now, so that the first visitor does not wait for it.
RUN rdm project fluke-2019 --years 1 --replicates 2 > /dev/null && mkdir -p .local/share/rdm
EXPOSE 8501
HEALTHCHECK --start-period=30s CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://localhost:8501/_stcore/health', timeout=5)"]
CMD ["rdm", "app", "--room", "--no-browser", "--port", "8501"]

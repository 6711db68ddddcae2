FROM python:3.11-slim AS build

RUN python -m venv /opt/premia
WORKDIR /src
COPY requirements.txt .
RUN /opt/premia/bin/pip install --no-cache-dir --requirement requirements.txt
COPY . .
RUN /opt/premia/bin/pip install --no-cache-dir --no-deps .


FROM python:3.11-slim

RUN useradd --create-home --uid 1000 premia \
    && install --directory --owner premia --group premia --mode 0700 /var/lib/premia
COPY --from=build /opt/premia /opt/premia

# numba reads compiled kernels only from a folder that it can also write to. They belong to this
# release, so they stay in the image and off the volume. numba reuses them only on the processor
# that they were compiled for, and `generic` stands for any of the image's architecture.
ENV PATH=/opt/premia/bin:$PATH \
    NUMBA_CACHE_DIR=/home/premia/kernels \
    NUMBA_CPU_NAME=generic \
    PREMIA_HOME=/var/lib/premia \
    PYTHONUNBUFFERED=1

USER premia
WORKDIR /home/premia

# A throwaway PREMIA_HOME keeps stored state, such as the secret key, out of the image.
RUN PREMIA_HOME=/tmp/premia-build premia compile && rm -rf /tmp/premia-build

VOLUME /var/lib/premia
EXPOSE 8050
CMD ["premia", "serve", "--host", "0.0.0.0"]

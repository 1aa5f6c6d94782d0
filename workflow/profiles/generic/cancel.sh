#!/bin/sh
exec "${COMPOUNDLIFE_PYTHON:-python3}" -m compoundlife.pipeline.schedulers cancel "$@"

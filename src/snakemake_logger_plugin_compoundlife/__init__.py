"""The logger plugin that `compoundlife reproduce` turns on, to hear what Snakemake is doing.

Snakemake finds a plugin by the name of its package, so this cannot be inside `compoundlife`.
"""

import logging

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent


class LogHandler(LogHandlerBase):
    """Passes a few of Snakemake's events on, and leaves Snakemake's own output as it is."""

    writes_to_stream = False
    writes_to_file = False
    has_filter = True  # so that Snakemake adds none of its own
    has_formatter = True
    needs_rulegraph = False

    def __post_init__(self) -> None:
        if not hasattr(self, "level"):  # early versions of the base class leave this undone
            logging.Handler.__init__(self)

    def emit(self, record: logging.LogRecord) -> None:
        """Send the event that a record stands for, if there is one."""
        from compoundlife.pipeline import events

        fields = vars(record)
        kind = fields.get("event")
        if kind == LogEvent.WORKFLOW_STARTED and not self.common_settings.dryrun:
            events.send(events.Started())
        elif kind == LogEvent.JOB_FINISHED:
            events.send(events.JobFinished(fields["job_id"]))

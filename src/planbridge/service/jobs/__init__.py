"""Background work, shared by all processes on one database."""

from planbridge.backends.stored import StoredBackend
from planbridge.service.gateway import Gateway
from planbridge.service.jobs.deliveries import deliveries_job
from planbridge.service.jobs.pause_timers import PAUSE_TIMERS
from planbridge.service.jobs.rereads import rereads_job
from planbridge.service.jobs.runner import Job
from planbridge.service.jobs.sweep import SWEEP
from planbridge.service.jobs.sync import sync_job
from planbridge.service.jobs.timers import LOCAL_TIMERS, RENEWAL_NOTICES
from planbridge.service.reads.pause_timers import timers_for


def jobs_of(gateway: Gateway) -> list[Job]:
    """Only those that its backends can give work to, since each run of a job takes a lock."""
    backends, watchers = gateway.backends.values(), gateway.watchers.values()
    has_store = any(isinstance(backend, StoredBackend) for backend in backends)
    has_timers = any(timers_for(gateway, backend) for backend in backends)
    return [
        SWEEP,
        *([LOCAL_TIMERS, RENEWAL_NOTICES] if has_store else []),
        *([PAUSE_TIMERS] if has_timers else []),
        *(rereads_job(watcher) for watcher in watchers),
        *(sync_job(watcher) for watcher in watchers if watcher.is_synced),
        *(deliveries_job(endpoint) for endpoint in gateway.webhooks.values()),
    ]

"""/metrics, for Prometheus. A call's text is never a label, so the series stay few."""

from collections.abc import Iterator, Mapping
from itertools import accumulate

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    InfoMetricFamily,
    Metric,
)
from prometheus_client.exposition import generate_latest
from prometheus_client.registry import Collector

from mediad import __version__
from mediad.rpc.service import Service
from mediad.rpc.tally import BUCKET_SECONDS, Tally
from mediad.text.quoting import printable
from mediad.transport.http.responses import Response
from mediad.transport.peers import Peers

_CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_BOUNDS = [*map(str, BUCKET_SECONDS[:-1]), "+Inf"]


class Metrics(Collector):
    """Reads everything when it is asked."""

    def __init__(
        self, service: Service, peers: Mapping[str, Peers], responses: Mapping[int, Tally]
    ) -> None:
        self._service = service
        self._peers = peers
        self._responses = responses

    def response(self) -> Response:
        registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        registry.register(self)
        return Response(200, generate_latest(registry), _CONTENT_TYPE)

    def collect(self) -> Iterator[Metric]:
        about = {"version": __version__, "hotplug": self._service.hotplug.mode}
        yield InfoMetricFamily("mediad", "How the daemon runs.", about)
        yield from self._call_metrics()
        yield self._response_counts()
        yield from self._device_metrics()
        yield self._profile_states()
        yield from self._client_metrics()

    def _call_metrics(self) -> Iterator[Metric]:
        calls = CounterMetricFamily(
            "mediad_calls", "Calls that have ended.", labels=["method", "outcome"]
        )
        durations = HistogramMetricFamily(
            "mediad_call_duration_seconds",
            "The time from a call's arrival to its reply.",
            labels=["method"],
        )
        for method, outcomes in self._service.calls.items():
            for outcome, tally in outcomes.items():
                calls.add_metric([method, outcome], tally.count, tally.since)
            tallies = outcomes.values()
            counts = accumulate(map(sum, zip(*(x.buckets for x in tallies), strict=True)))
            seconds, since = sum(x.seconds for x in tallies), min(x.since for x in tallies)
            durations.add_metric([method], list(zip(_BOUNDS, counts, strict=True)), seconds)
            durations.add_sample(f"{durations.name}_created", {"method": method}, since)
        yield from (calls, durations)

    def _response_counts(self) -> Metric:
        counts = CounterMetricFamily("mediad_http_responses", "HTTP responses.", labels=["status"])
        for status, tally in self._responses.items():
            counts.add_metric([str(status)], tally.count, tally.since)
        return counts

    def _device_metrics(self) -> Iterator[Metric]:
        devices = self._service.registry.devices
        stalled = GaugeMetricFamily(
            "mediad_device_stalled", "1 while a driver is stuck in a call.", labels=["device"]
        )
        backlog = GaugeMetricFamily(
            "mediad_device_backlog", "The calls that wait or run.", labels=["device"]
        )
        for device in devices:
            stalled.add_metric([device.info.id], device.worker.stalled)
            backlog.add_metric([device.info.id], device.worker.backlog)
        yield GaugeMetricFamily("mediad_devices", "Usable media devices.", len(devices))
        yield from (stalled, backlog)

    def _profile_states(self) -> Metric:
        states = GaugeMetricFamily(
            "mediad_profile_state",
            "1 for the state that a profile is in.",
            labels=["profile", "device", "state"],
        )
        for status in self._service.profiles.statuses(None, None):
            states.add_metric([printable(status.name), status.device or "", status.state], 1)
        return states

    def _client_metrics(self) -> Iterator[Metric]:
        connections = GaugeMetricFamily(
            "mediad_connections", "Open connections.", labels=["transport"]
        )
        dropped = CounterMetricFamily(
            "mediad_dropped_connections",
            "Connections that were ended by a limit.",
            labels=["transport", "limit"],
        )
        for transport, peers in self._peers.items():
            connections.add_metric([transport], len(peers))
            for limit, count in peers.refusals.items():
                dropped.add_metric([transport, limit], count)
        subscriptions = len(self._service.registry.bus)
        yield GaugeMetricFamily("mediad_subscriptions", "Event subscriptions.", subscriptions)
        yield from (connections, dropped)

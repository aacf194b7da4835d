"""/metrics, for Prometheus. A call's text is never a label, so the series stay few."""

from collections.abc import Iterator, Mapping

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, InfoMetricFamily, Metric
from prometheus_client.exposition import generate_latest
from prometheus_client.registry import Collector

from mediad import __version__
from mediad.rpc.service import Service
from mediad.text.quoting import printable
from mediad.transport.http.responses import Response
from mediad.transport.peers import Peers

_CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_BUCKET_SECONDS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0)


class Metrics(Collector):
    """Counts calls as they end, and reads all else when it is asked."""

    def __init__(self, service: Service, peers: Mapping[str, Peers]) -> None:
        self._service = service
        self._peers = peers
        self._registry = registry = CollectorRegistry()
        self._calls = Counter(
            "mediad_calls", "Calls that have ended.", ["method", "outcome"], registry=registry
        )
        self._seconds = Histogram(
            "mediad_call_duration_seconds",
            "The time from a call's arrival to its reply.",
            ["method"],
            buckets=_BUCKET_SECONDS,
            registry=registry,
        )
        self._responses = Counter(
            "mediad_http_responses", "HTTP responses.", ["status"], registry=registry
        )
        ProcessCollector(registry=registry)
        registry.register(self)
        self._series: dict[tuple[str, str], tuple[Counter, Histogram]] = {}
        service.observe_call = self._count_call

    def count_response(self, status: int) -> None:
        self._responses.labels(status).inc()

    def response(self) -> Response:
        return Response(200, generate_latest(self._registry), _CONTENT_TYPE)

    def collect(self) -> Iterator[Metric]:
        about = {"version": __version__, "hotplug": self._service.hotplug.mode}
        yield InfoMetricFamily("mediad", "How the daemon runs.", about)
        yield from self._device_metrics()
        yield self._profile_states()
        yield from self._client_metrics()

    def _count_call(self, method: str, outcome: str, seconds: float) -> None:
        if (series := self._series.get((method, outcome))) is None:  # `labels` is slow.
            name = method or "unknown"
            series = self._calls.labels(name, outcome), self._seconds.labels(name)
            self._series[method, outcome] = series
        series[0].inc()
        series[1].observe(seconds)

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

"""Reads numbers out of a page of Prometheus metrics."""

import math

from prometheus_client.parser import text_string_to_metric_families


class Figures:
    """Names are given without the `twoecb_` prefix."""

    def __init__(self, page: str) -> None:
        self._series: dict[str, dict[str, float]] = {}
        for family in text_string_to_metric_families(page):
            for sample in family.samples:
                series = self._series.setdefault(sample.name.removeprefix("twoecb_"), {})
                series[",".join(sample.labels.values())] = sample.value

    def by_label(self, name: str) -> dict[str, int]:
        return {label: int(value) for label, value in self._series.get(name, {}).items()}

    def count(self, name: str) -> int:
        return sum(self.by_label(name).values())

    def mean(self, histogram: str) -> float:
        return self._series[f"{histogram}_sum"][""] / max(self.count(f"{histogram}_count"), 1)

    def bound(self, histogram: str, share: float) -> float:
        """The upper end of the bucket that holds this quantile."""
        wanted = share * self.count(f"{histogram}_count")
        buckets = self.by_label(f"{histogram}_bucket").items()
        return min((float(bound) for bound, count in buckets if count >= wanted), default=math.inf)

"""The JSON of a trend. docs/trend.md describes each field."""

from collections.abc import Sequence
from typing import Any

from lcc_engine.analysis.trend.record import (
    CONFIDENCE,
    Dispatch,
    IndexHistory,
    IndexWindow,
    Pareto,
    SubsystemShare,
    TrendRecord,
)


def trend_data(record: TrendRecord) -> dict[str, Any]:
    """The fields of `lcc trend --json`. A part is left out if the log lacks its columns."""
    tests = {
        name: {"statistic": test.statistic, "p_value": test.p_value, "rising": test.rising}
        for name, test in record.tests.items()
    }
    data: dict[str, Any] = {
        "unit": record.unit or None,
        "times": record.reading,
        "systems": record.systems,
        "failures": record.failures,
        "end": record.end,
        "verdict": record.verdict,
        "tests": tests,
        "fits": [_power_law_data(record)],
        "mean_cumulative_failures": {
            "times": record.curve.times,
            "observed": record.curve.observed,
            "mean": record.curve.mean,
            "standard_error": record.curve.standard_error,
        },
    }
    if record.pareto:
        data["pareto"] = _pareto_data(record.pareto)
    if record.dispatch:
        data["dispatch"] = _dispatch_data(record.dispatch)
    if record.index:
        data["index"] = _index_data(record.index)
    return data


def _power_law_data(record: TrendRecord) -> dict[str, Any]:
    scale = record.power_law.scale
    shape = record.power_law.shape
    mtbf = record.power_law.current_mtbf
    return {
        "distribution": "power_law",
        "parameters": {"scale": scale.value, "shape": shape.value},
        "intervals": {
            "scale": {"low": scale.low, "high": scale.high},
            "shape": {"low": shape.low, "high": shape.high},
        },
        "current_mtbf": {"value": mtbf.value, "low": mtbf.low, "high": mtbf.high},
        "confidence": CONFIDENCE,
        "terminated": record.termination,
    }


def _pareto_data(pareto: Pareto) -> dict[str, Any]:
    data = {"by_count": _ranking_data(pareto.by_count, "failures")}
    if pareto.by_repair_time:
        data["by_repair_time"] = _ranking_data(pareto.by_repair_time, "repair_hours")
    return data


def _ranking_data(ranking: Sequence[SubsystemShare], amount_field: str) -> list[dict[str, Any]]:
    return [
        {
            "subsystem": row.subsystem,
            amount_field: row.amount,
            "share": row.share,
            "cumulative_share": row.cumulative_share,
        }
        for row in ranking
    ]


def _dispatch_data(dispatch: Dispatch) -> dict[str, Any]:
    return {
        "reliability": dispatch.reliability,
        "departures": dispatch.departures,
        "interruptions": dispatch.interruptions,
        "delay_limit_minutes": dispatch.delay_limit_minutes,
    }


def _index_data(index: IndexHistory) -> dict[str, Any]:
    reliability, availability, maintainability = index.definition.weights
    responses = {
        name: {"lower": response.lower, "higher": response.higher}
        for name, response in index.responses.items()
    }
    return {
        "window": index.window,
        "step": index.step,
        "weights": {
            "reliability": reliability,
            "availability": availability,
            "maintainability": maintainability,
        },
        "mission": index.definition.mission,
        "repair_limit": index.definition.repair_limit,
        "windows": [_window_data(window) for window in index.windows],
        "mean": index.mean,
        "response": responses,
    }


def _window_data(window: IndexWindow) -> dict[str, Any]:
    return {
        "system": window.system or None,
        "start": window.start,
        "end": window.end,
        "failures": window.failures,
        "scale": window.scale,
        "shape": window.shape,
        "up": window.up,
        "down": window.down,
        "mttr": window.mttr,
        "reliability": window.reliability,
        "availability": window.availability,
        "maintainability": window.maintainability,
        "index": window.value,
        "moving_average": window.moving_average,
        "note": window.note or None,
    }
